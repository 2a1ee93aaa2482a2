import { isRefusal, type LinkError } from "../../src/adb/errors.js";
import { clearData, componentOf, type Instrumentation, userIdOf } from "../../src/device/packages.js";
import { scratchPath } from "../../src/device/storage.js";
import type { InstrumentationEvent } from "../../src/instrument/events.js";
import { selectTests } from "../../src/instrument/selection.js";
import { kindOf } from "../../src/model/device.js";
import type { RunError } from "../../src/model/result.js";
import type { TestRef } from "../../src/model/test.js";
import type { Session } from "../devices/session.js";
import { isWorthHandingOver, keepOnly, type RunAssignment } from "../dispatch/assignment.js";
import type { TestModule } from "../dispatch/test-module.js";
import { commandFor, InstrumentedProcess, lossAfter } from "./process.js";

/** For the selecting arguments' own keys and quotes. */
const SELECTION_OVERHEAD_BYTES = 64;

export interface BatchOutcome {
  /** Some test got further. */
  progressed: boolean;
  lost?: LinkError | undefined;
  retireFor?: RunError | undefined;
}

/** Runs one launch of tests and books its end. If it throws, the launch is as if it had never been. */
export async function runBatch(session: Session, assignment: RunAssignment): Promise<BatchOutcome> {
  const { context, device, evidence } = session;
  const { dispatcher, recorder } = context;
  const { launch, suite } = assignment;
  const { id } = device.info;
  const instrumentation = session.instrumentationOf(suite);
  try {
    const args = argumentsFor(session, suite);
    await wipeData(session, instrumentation);
    const usesFile = await select(session, assignment, args);
    const process = new InstrumentedProcess(session, { instrumentation, args, listing: false });
    recorder.emit({ type: "instrumentationStarted", device: id, component: componentOf(instrumentation) });
    evidence.launchStarting(instrumentation, launch);
    const ending = await process.run({
      onEvent: listenerFor(session, assignment, process),
      onTimeout: (test, message) => evidence.timedOut(test && launch.timeOut(test, message, recorder.now())),
    });
    const endMs = recorder.now();
    const lost = lossAfter(process, ending, id);

    // The runner dies on a file that it may not read, and on some devices the app may read none of ours.
    const diedAtOnce = ending.outcome === "crashed" && ending.reported === 0 && !ending.stop;
    if (usesFile && (diedAtOnce || ending.reported > 0)) session.testFileWorks ??= !diedAtOnce;
    const unreadFile = usesFile && !session.testFileWorks && diedAtOnce;
    for (const running of launch.end(ending, endMs)) evidence.testEnded(running);
    recorder.emit({ type: "instrumentationFinished", device: id, result: ending.result });
    if (unreadFile) dispatcher.retract(assignment);
    const retireFor = unreadFile ? undefined : dispatcher.launchEnded(assignment, ending, endMs);
    context.changed.notify();
    await evidence.launchEnded(ending, !!lost);
    return { progressed: launch.outcomes.size > 0 || [...launch.cutOff].some(({ done }) => done), lost, retireFor };
  } catch (error) {
    if (!launch.ending) dispatcher.retract(assignment);
    throw error;
  }
}

function listenerFor({ context, device, evidence }: Session, assignment: RunAssignment, process: InstrumentedProcess) {
  const { dispatcher, recorder } = context;
  const { launch } = assignment;
  const { id } = device.info;
  let current: TestRef | undefined;
  let lastClass: string | undefined;
  return (event: InstrumentationEvent): void => {
    if (event.type === "announced") dispatcher.announced(assignment, event.count);
    else if (event.type === "status") {
      const isCurrent = current?.name === event.test?.name && current?.className === event.test?.className;
      recorder.emit({ type: "status", device: id, test: isCurrent ? current : event.test, result: event.result });
    } else if (event.type === "testStarted") {
      if (lastClass === undefined) recorder.span(id, "launch", assignment.startMs);
      const running = launch.testStarted(event.test, recorder.now());
      current = running?.entry.ref;
      if (running) evidence.testStarted(running);
      if (
        lastClass !== event.test.className &&
        dispatcher.slots.anyIdle &&
        isWorthHandingOver(assignment, recorder.now())
      ) {
        process.cancel("It was stopped at its start, to share the tests with a device that joined.");
      }
      lastClass = event.test.className;
    } else {
      const running = launch.testEnded(event.execution, recorder.now());
      if (running) evidence.testEnded(running);
    }
  };
}

function argumentsFor(session: Session, suite: TestModule): Map<string, string> {
  const { settings } = session.context;
  const args = new Map([
    ...session.evidence.files.runnerArgs(session.instrumentationOf(suite)),
    ...session.runnerArgsOf(suite),
  ]);
  if (settings.debug) args.set("debug", "true");
  if (settings.clearData && settings.orchestrator.length > 0) args.set("clearPackageData", "true");
  return args;
}

async function wipeData(session: Session, { packageName, targetPackage }: Instrumentation): Promise<void> {
  const { context, device, evidence } = session;
  const { settings, signal } = context;
  if (!settings.clearData || settings.orchestrator.length > 0 || context.wipesLeft-- <= 0) return;
  // The wipe takes the app's shared storage too, with what tests wrote and what was pushed for them.
  const [user] = await Promise.all([userIdOf(device, settings.user, { signal }), evidence.files.collect()]);
  await Promise.all(
    [...new Set([targetPackage, packageName])].map((name) => clearData(device, name, user, { signal })),
  );
  await Promise.all([evidence.files.reset(), session.pushFiles()]);
}

/** Adds the arguments that select the launch's tests. Returns whether they are in a file. */
async function select(session: Session, assignment: RunAssignment, args: Map<string, string>): Promise<boolean> {
  const { context, device, teardown } = session;
  const { suite, launch, direct } = assignment;
  if (direct) {
    for (const [key, value] of context.filter.directScope ?? []) args.set(key, value);
    return false;
  }
  const bare = commandFor(session, { instrumentation: session.instrumentationOf(suite), args, listing: false });
  const selection = selectTests([...launch.asked], {
    maxBytes: device.link.maxCommandBytes - Buffer.byteLength(bare) - SELECTION_OVERHEAD_BYTES,
    // Other runners would ignore the file and run everything, and Orchestrator would pass it on with each test.
    testFileWorks:
      session.testFileWorks !== false &&
      suite.runnerId === "AndroidJUnitRunner" &&
      context.settings.orchestrator.length === 0,
    classSize: (className) => suite.classSize(kindOf(device.info), className),
  });
  if (selection.testFile !== undefined) {
    const path = scratchPath("txt");
    teardown.set(path, (limits) => device.run(["rm", "-f", path], limits));
    try {
      const { push } = await import("../../src/adb/sync.js");
      await push(device.link, Buffer.from(selection.testFile), path, { signal: context.signal });
    } catch (error) {
      if (!isRefusal(error)) throw error;
      session.testFileWorks = false;
      return select(session, assignment, args);
    }
    args.set("testFile", path);
  }
  keepOnly(assignment, selection.tests);
  for (const [key, value] of selection.args) args.set(key, value);
  return selection.testFile !== undefined;
}
