import type { LinkError } from "../../src/adb/errors.js";
import { componentOf, type Instrumentation } from "../../src/device/packages.js";
import type { InstrumentationEvent } from "../../src/instrument/events.js";
import type { RunError } from "../../src/model/result.js";
import type { TestRef } from "../../src/model/test.js";
import type { Session } from "../devices/session.js";
import { isWorthHandingOver, type RunAssignment } from "../dispatch/assignment.js";
import type { TestModule } from "../dispatch/test-module.js";
import { InstrumentedProcess, lossAfter, type ProcessRequest } from "./process.js";
import { withSelection, withWidestSelection } from "./selecting.js";

export interface BatchOutcome {
  /** Some test got further. */
  progressed: boolean;
  lost?: LinkError | undefined;
  retireFor?: RunError | undefined;
}

/** Runs one launch of tests and books its end. If it throws, the launch is as if it had never been. */
export async function runBatch(session: Session, given: RunAssignment): Promise<BatchOutcome> {
  const { context, device, evidence } = session;
  const { dispatcher, recorder } = context;
  const { module } = given;
  const { id } = device.info;
  let assignment = given;
  try {
    const bare = requestFor(session, module);
    const { instrumentation } = bare;
    await wipeData(session, instrumentation);
    let request = await withSelection(session, bare, assignment.selection);
    while (!request) {
      const smaller = dispatcher.shrink(assignment);
      assignment = smaller ?? assignment;
      request = await (smaller ? withSelection : withWidestSelection)(session, bare, assignment.selection);
    }
    const { launch } = assignment;
    const process = new InstrumentedProcess(session, request);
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
    if (request.usesFile && (diedAtOnce || ending.reported > 0)) session.testFileWorks ??= !diedAtOnce;
    const unreadFile = request.usesFile && !session.testFileWorks && diedAtOnce;
    for (const running of launch.end(ending, endMs)) evidence.testEnded(running);
    recorder.emit({ type: "instrumentationFinished", device: id, result: ending.result });
    if (unreadFile) dispatcher.retract(assignment);
    const retireFor = unreadFile ? undefined : dispatcher.launchEnded(assignment, ending, endMs);
    context.changed.notify();
    await evidence.launchEnded(ending, !!lost);
    const hasVerdicts = [...launch.outcomes.keys()].some(({ cutOffs }) => cutOffs === 0);
    return { progressed: hasVerdicts || [...launch.cutOff].some(({ done }) => done), lost, retireFor };
  } catch (error) {
    if (!assignment.launch.ending) dispatcher.retract(assignment);
    throw error;
  }
}

function listenerFor({ context, device, evidence }: Session, assignment: RunAssignment, process: InstrumentedProcess) {
  const { dispatcher, recorder } = context;
  const { launch } = assignment;
  const { id } = device.info;
  let current: TestRef | undefined;
  let lastClass: string | undefined;
  let announced = 0;
  return (event: InstrumentationEvent): void => {
    if (event.type === "announced") {
      announced = event.count;
      dispatcher.announced(assignment, announced);
    } else if (event.type === "status") {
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
        isWorthHandingOver(assignment, announced, recorder.now())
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

function requestFor(session: Session, module: TestModule): ProcessRequest {
  const { settings } = session.context;
  const instrumentation = session.instrumentationOf(module);
  const args = new Map([...session.evidence.files.runnerArgs(instrumentation), ...module.filter.runnerArgs]);
  if (settings.debug) args.set("debug", "true");
  if (settings.clearData && settings.orchestrator.length > 0) args.set("clearPackageData", "true");
  return { instrumentation, args, listing: false, legacy: !!module.outline?.legacy };
}

async function wipeData(session: Session, instrumentation: Instrumentation): Promise<void> {
  const { context } = session;
  const { settings } = context;
  if (!settings.clearData || settings.orchestrator.length > 0 || context.wipesLeft-- <= 0) return;
  await session.wipeData(instrumentation);
}
