import type { Call } from "../shell/command.js";
import type { Bundle } from "../system/activity-manager.js";
import { javaHash } from "../system/names.js";

/** How `am instrument` prints what its watcher hears. */
export interface Report {
  status(code: number, bundle: Bundle): void;
  finished(code: number, bundle: Bundle): void;
  error(message: string, isCommandError: boolean): void;
}

/** Keys are sorted from API 27. Before, they come in the order of an ArrayMap, which is by hash. */
export function keysInOrder(bundle: Bundle, api: number): string[] {
  return Object.keys(bundle).sort(api >= 27 ? undefined : (a, b) => javaHash(a) - javaHash(b));
}

export function textReport({ phone: { api }, stdout }: Call, raw: boolean): Report {
  const print = (prefix: string, bundle: Bundle, lastLine: string) => {
    let text = "";
    for (const key of keysInOrder(bundle, api)) text += `INSTRUMENTATION_${prefix}: ${key}=${bundle[key]}\n`;
    stdout.write(`${text}INSTRUMENTATION_${lastLine}\n`);
  };
  return {
    status(code, bundle) {
      if (!raw && typeof bundle.stream === "string") stdout.write(bundle.stream);
      else print("STATUS", bundle, `STATUS_CODE: ${code}`);
    },
    finished(code, bundle) {
      if (!raw && typeof bundle.stream === "string") stdout.write(`${bundle.stream}\n`);
      else print("RESULT", bundle, `CODE: ${code}`);
    },
    error(message, isCommandError) {
      if (raw && api >= 27) stdout.write(`onError: commandError=${isCommandError} message=${message}\n`);
      if (!isCommandError) stdout.write(`${message}\n`);
    },
  };
}
