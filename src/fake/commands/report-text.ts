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

/** Most bundles have the keys of the one before, so their order and labels are kept. */
function bundleFormatter(prefix: string, api: number): (bundle: Bundle) => string {
  let lastKeys: string[] = [];
  let layout: { key: string; label: string }[] = [];
  return (bundle) => {
    const keys = Object.keys(bundle);
    if (keys.length !== lastKeys.length || keys.some((key, index) => key !== lastKeys[index])) {
      lastKeys = keys;
      layout = keysInOrder(bundle, api).map((key, index) => ({ key, label: `${index ? "\n" : ""}${prefix}: ${key}=` }));
    }
    let text = "";
    for (const { key, label } of layout) text += label + bundle[key];
    return text && `${text}\n`;
  };
}

export function textReport({ phone: { api }, stdout }: Call, raw: boolean): Report {
  const formatStatus = bundleFormatter("INSTRUMENTATION_STATUS", api);
  const formatResult = bundleFormatter("INSTRUMENTATION_RESULT", api);
  return {
    status(code, bundle) {
      if (!raw && typeof bundle.stream === "string") stdout.write(bundle.stream);
      else stdout.write(`${formatStatus(bundle)}INSTRUMENTATION_STATUS_CODE: ${code}\n`);
    },
    finished(code, bundle) {
      if (!raw && typeof bundle.stream === "string") stdout.write(`${bundle.stream}\n`);
      else stdout.write(`${formatResult(bundle)}INSTRUMENTATION_CODE: ${code}\n`);
    },
    error(message, isCommandError) {
      if (raw && api >= 27) stdout.write(`onError: commandError=${isCommandError} message=${message}\n`);
      if (!isCommandError) stdout.write(`${message}\n`);
    },
  };
}
