import type { LinkError } from "../../src/adb/errors.js";
import { componentOf } from "../../src/device/packages.js";
import type { ChangeNotifier } from "../../src/host/deadline.js";
import type { InstrumentationEvent } from "../../src/instrument/events.js";
import type { RunError } from "../../src/model/result.js";
import { selectorOf, standsForClass, type TestRef } from "../../src/model/test.js";
import { isWorthHandingOver, type RunAssignment } from "../dispatch/assignment.js";
import type { Dispatcher } from "../dispatch/dispatcher.js";
import type { TestModule } from "../dispatch/test-module.js";
import { unreportedIn } from "../verdicts/class-events.js";
import type { Launch, Running } from "../verdicts/launch.js";
import type { LaunchSession } from "./context.js";
import { orchestratedEnding } from "./orchestrator.js";
import { InstrumentedProcess, lossAfter, type ProcessRequest } from "./process.js";
import { withSelection, withWidestSelection } from "./selecting.js";

export interface BatchContext {
  dispatcher: Dispatcher;
  /** Notified whenever the dispatcher's or the pool's state may have changed. */
  changed: ChangeNotifier;
  /** Whether to wipe a module's data before this process. */
  wipesBefore(module: TestModule): boolean;
  /** Called once a failure is known to be the test's own. */
  onFailure(): void;
}

export interface BatchOutcome {
  /** Some test got further. */
  progressed: boolean;
  lost?: LinkError | undefined;
  retireFor?: RunError | undefined;
}

/** Runs one launch of tests and books its end. If it throws, the launch is as if it had never been. */
export async function runBatch(
  session: LaunchSession,
  given: RunAssignment,
  context: BatchContext,
): Promise<BatchOutcome> {
  const { device, evidence } = session;
  const { recorder, settings } = session.context;
  const { dispatcher } = context;
  const { module } = given;
  const { id } = device.info;
  let assignment = given;
  try {
    const bare = requestFor(session, module);
    const { instrumentation } = bare;
    if (context.wipesBefore(module)) await session.wipeData(instrumentation);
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
    const inquiries: Promise<void>[] = [];
    const inquire = (running: Running) =>
      inquiries.push(excuseIfObstructed(session, launch, running).then(context.onFailure));
    const reported = await process.run({
      onEvent: listenerFor(session, dispatcher, assignment, process, inquire),
      missesTests: () => unreportedIn(launch).length > 0,
      async onTimeout(test, message) {
        const running = test && launch.timeOut(test, message, recorder.now());
        await evidence.timedOut(running);
        if (running) inquire(running);
      },
    });
    await Promise.all(inquiries);
    const ending = settings.orchestrator.length > 0 ? await orchestratedEnding(session, request, reported) : reported;
    const endMs = recorder.now();
    const lost = lossAfter(process, ending, id);

    // The runner dies on a file that it may not read, and on some devices the app may read none of ours.
    const diedAtOnce = ending.outcome === "crashed" && ending.reported === 0 && !ending.stop;
    if (request.usesTestFile && (diedAtOnce || ending.reported > 0)) session.testFileWorks ??= !diedAtOnce;
    const unreadFile = request.usesTestFile && !session.testFileWorks && diedAtOnce;
    for (const running of launch.end(ending, endMs)) evidence.testEnded(running);
    recorder.emit({ type: "instrumentationFinished", device: id, result: ending.result });
    if (unreadFile) dispatcher.retract(assignment);
    const retireFor = unreadFile ? undefined : dispatcher.launchEnded(assignment, ending, endMs);
    context.onFailure();
    context.changed.notify();
    await evidence.launchEnded(ending, !!lost);
    const hasVerdicts = [...launch.outcomes.keys()].some(({ cutOffs }) => cutOffs === 0);
    return { progressed: hasVerdicts || [...launch.cutOff].some(({ done }) => done), lost, retireFor };
  } catch (error) {
    if (!assignment.launch.ending) dispatcher.retract(assignment);
    throw error;
  }
}

/** A system dialog over the app fails every UI test, through no fault of theirs. */
async function excuseIfObstructed(session: LaunchSession, launch: Launch, running: Running): Promise<void> {
  launch.doubt(running);
  const window = await session.clearObstruction(running.attempt);
  if (launch.excuse(running, window))
    session.context.recorder.inform(
      `${selectorOf(running.entry)} failed while ${window} had the focus on ${launch.device}, and runs again.`,
    );
}

function listenerFor(
  { context: { recorder }, device, evidence }: LaunchSession,
  dispatcher: Dispatcher,
  assignment: RunAssignment,
  process: InstrumentedProcess,
  onFailed: (running: Running) => void,
) {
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
        process.handOver();
      }
      lastClass = event.test.className;
    } else {
      const running = launch.testEnded(event.execution, recorder.now());
      if (running) evidence.testEnded(running);
      if (running?.attempt.status === "failed" && !standsForClass(running.entry)) onFailed(running);
    }
  };
}

function requestFor(session: LaunchSession, module: TestModule): ProcessRequest {
  const { settings } = session.context;
  const instrumentation = session.instrumentationOf(module);
  const args = new Map([...session.evidence.files.runnerArgs(instrumentation), ...module.filter.runnerArgs]);
  if (settings.debug) args.set("debug", "true");
  if (settings.clearData && settings.orchestrator.length > 0) args.set("clearPackageData", "true");
  return { instrumentation, args, listing: false, legacy: !!module.outline?.legacy };
}
