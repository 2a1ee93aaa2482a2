import { fullComponent } from "../model/activity.js";
import { linesOf } from "./records.js";

/** Reads `dumpsys activity services`: the components of the active services, each once. */
export function parseServices(text: string): string[] {
  const services = new Set<string>();
  for (const line of linesOf(text)) {
    // Services on their way in or out are listed as `* Pending`, `* Restarting` or `* Destroy`.
    const component = /^\s*\* ServiceRecord\{\w+ u\d+ ([^\s/]+\/[^\s}]+)/.exec(line)?.[1];
    if (component) services.add(fullComponent(component));
  }
  return [...services];
}
