import { parseDuration } from "../../host/duration.js";
import type { ClassSpec, DeviceSpec, Duration, TestSpec, Tool } from "./scenario.js";

export function toMs(duration: Duration | undefined, fallback = 0): number {
  return (typeof duration === "string" ? parseDuration(duration) : duration) ?? fallback;
}

const TOOLS: Tool[] = ["am", "pm", "settings", "input", "wm"];

export function toolCostOf({ toolMs }: DeviceSpec, program: string): number {
  const tool = TOOLS.find((name) => name === program);
  return tool ? toMs(typeof toolMs === "object" ? toolMs[tool] : toolMs) : 0;
}

export function serialOf(device: DeviceSpec, index: number): string {
  return device.serial ?? `emulator-${5554 + 2 * index}`;
}

/** Whether `Class#method`, perhaps without the class's package, means the test with this full id. */
export function namesTest(name: string, id: string): boolean {
  return id === name || id.endsWith(`.${name}`);
}

/** Caches what is derived from a part of a scenario, which all devices share. */
export function perSpec<Spec extends object, Value>(derive: (spec: Spec) => Value): (spec: Spec) => Value {
  const cache = new WeakMap<Spec, Value>();
  return (spec) => {
    const value = cache.get(spec) ?? derive(spec);
    cache.set(spec, value);
    return value;
  };
}

export function testsOf({ tests = [] }: ClassSpec): TestSpec[] {
  return tests.map((test) => (typeof test === "string" ? { name: test } : test));
}
