import { isRefusal } from "../../src/adb/errors.js";
import { scratchPath } from "../../src/device/storage.js";
import { argumentsFor, type Selection, widened } from "../../src/instrument/selection.js";
import { UsageError } from "../../src/model/errors.js";
import type { LaunchSession } from "./context.js";
import { commandFor, type ProcessRequest } from "./process.js";

/** A process's arguments, with those that select its tests. */
export interface SelectedRequest extends ProcessRequest {
  /** Some of the selection is in a test file, which the app may be unable to read. */
  usesTestFile: boolean;
}

/** Linux allows one argument 128 KB, and older devices all arguments together. */
const MAX_ARGUMENT_BYTES = 100 * 1024;
const SCRATCH_STEM = scratchPath("txt");

/**
 * Puts a selection on the command line; or else in files that the device's shell reads into it; or else in test files
 * that the app reads. Nothing if it is too long for all three.
 */
export async function withSelection(
  session: LaunchSession,
  request: ProcessRequest,
  selection: Selection,
): Promise<SelectedRequest | undefined> {
  const { context, device } = session;
  const maxBytes = device.link.maxCommandBytes - Buffer.byteLength(commandFor(session, request));
  const inline = argumentsFor(selection, { maxBytes, testFileWorks: false });
  if (inline) return { ...request, args: new Map([...request.args, ...inline.args]), usesTestFile: false };

  // The legacy runner would ignore a test file and run everything, and Orchestrator would pass it on with each test.
  const takesTestFile =
    !request.legacy && !request.args.has("notTestFile") && context.settings.orchestrator.length === 0;
  const testFileWorks = takesTestFile && session.testFileWorks !== false;
  const spelt = argumentsFor(selection, { maxBytes: MAX_ARGUMENT_BYTES, testFileWorks });
  const paths = spelt && (await pushFiles(session, [...spelt.args, ...spelt.files]));
  if (!spelt || !paths) return undefined;
  const pathsOf = (keys: Map<string, string>) => [...paths].filter(([key]) => keys.has(key));
  return {
    ...request,
    args: new Map([...request.args, ...pathsOf(spelt.files)]),
    argsInFiles: new Map(pathsOf(spelt.args)),
    usesTestFile: spelt.files.size > 0,
  };
}

/** Like `withSelection`, but drops exclusions until the rest fits. */
export async function withWidestSelection(
  session: LaunchSession,
  request: ProcessRequest,
  selection: Selection,
): Promise<SelectedRequest> {
  for (let next: Selection | undefined = selection; next; next = widened(next)) {
    const selected = await withSelection(session, request, next);
    if (selected) return selected;
  }
  throw new UsageError(
    `The command that starts the tests is too long for ${session.device.info.id}.`,
    "Give fewer or shorter filters and -e arguments.",
  );
}

/** Each argument has one file, which every launch writes anew. Nothing if the device has no room. */
async function pushFiles(session: LaunchSession, files: [string, string][]): Promise<Map<string, string> | undefined> {
  const { context, device, teardown } = session;
  const { push } = await import("../../src/adb/sync.js");
  const paths = new Map<string, string>();
  for (const [key, content] of files) {
    const path = `${SCRATCH_STEM}.${key}`;
    teardown.set(path, (limits) => device.run(["rm", "-f", path], limits));
    try {
      await push(device.link, Buffer.from(content), path, { signal: context.signal });
    } catch (error) {
      if (isRefusal(error)) return undefined;
      throw error;
    }
    paths.set(key, path);
  }
  return paths;
}
