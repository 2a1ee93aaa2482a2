import { isRefusal } from "../../src/adb/errors.js";
import { scratchPath } from "../../src/device/storage.js";
import { argumentsFor, type Selection, type SelectionArguments, widened } from "../../src/instrument/selection.js";
import { UsageError } from "../../src/model/errors.js";
import type { LaunchSession } from "./context.js";
import { commandFor, type ProcessRequest } from "./process.js";

/** A process's arguments, with those that select its tests. */
export interface SelectedRequest extends ProcessRequest {
  /** Some of the selection is in a file, which the app may be unable to read. */
  usesFile: boolean;
}

const SCRATCH_STEM = scratchPath("txt");

/** Nothing if the selection does not fit the device's command line. */
export async function withSelection(
  session: LaunchSession,
  request: ProcessRequest,
  selection: Selection,
): Promise<SelectedRequest | undefined> {
  const { context, device } = session;
  const { args } = request;
  const spelt = argumentsFor(selection, {
    maxBytes: device.link.maxCommandBytes - Buffer.byteLength(commandFor(session, request)),
    // The legacy runner would ignore the file and run everything, and Orchestrator would pass it on with each test.
    testFileWorks:
      session.testFileWorks !== false &&
      !request.legacy &&
      !args.has("notTestFile") &&
      context.settings.orchestrator.length === 0,
  });
  if (!spelt) return undefined;
  const paths = await pushFiles(session, spelt.files);
  if (!paths) return withSelection(session, request, selection);
  return { ...request, args: new Map([...args, ...spelt.args, ...paths]), usesFile: paths.size > 0 };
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

async function pushFiles(
  session: LaunchSession,
  files: SelectionArguments["files"],
): Promise<Map<string, string> | undefined> {
  const { context, device, teardown } = session;
  const paths = new Map<string, string>();
  for (const [key, content] of files) {
    // One file for each argument, which every launch writes anew.
    const path = `${SCRATCH_STEM}.${key}`;
    teardown.set(path, (limits) => device.run(["rm", "-f", path], limits));
    try {
      const { push } = await import("../../src/adb/sync.js");
      await push(device.link, Buffer.from(content), path, { signal: context.signal });
    } catch (error) {
      if (!isRefusal(error)) throw error;
      session.testFileWorks = false;
      return undefined;
    }
    paths.set(key, path);
  }
  return paths;
}
