import { LinkError } from "../../src/adb/errors.js";
import { componentOf, forceStop, type Instrumentation } from "../../src/device/packages.js";
import { within } from "../../src/host/deadline.js";
import { formatDuration } from "../../src/host/duration.js";
import { instrumentCommand, ORCHESTRATOR_PACKAGE } from "../../src/instrument/command.js";
import type { InstrumentationEvent } from "../../src/instrument/events.js";
import { InstrumentationParser } from "../../src/instrument/parser.js";
import { standsForClass, type TestId } from "../../src/model/test.js";
import type { Ending } from "../verdicts/endings.js";
import type { LaunchSession } from "./context.js";
import { Watchdog } from "./watchdog.js";

const STOP_LIMITS = { timeoutMs: 10_000 };
const EXIT_AFTER_STOP_MS = 3000;

export interface ProcessRequest {
  instrumentation: Instrumentation;
  args: ReadonlyMap<string, string>;
  argsInFiles?: ReadonlyMap<string, string> | undefined;
  /** Only the names are wanted: no Orchestrator, no profile. */
  listing: boolean;
  /** The runner is InstrumentationTestRunner. */
  legacy: boolean;
}

export interface ProcessHandlers {
  onEvent(event: InstrumentationEvent): void;
  /** Whether a test that was asked for has not been reported. */
  missesTests?(): boolean;
  /** A test, or the silence outside one, has gone over its limit. The process is stopped when this resolves. */
  onTimeout?(test: TestId | undefined, message: string): Promise<void>;
}

export function commandFor({ context: { settings }, device }: LaunchSession, request: ProcessRequest): string {
  return instrumentCommand({
    component: componentOf(request.instrumentation),
    args: request.args,
    argsInFiles: request.argsInFiles,
    flags: {
      user: settings.user,
      abi: settings.abi,
      hiddenApiChecks: settings.hiddenApiChecks,
      isolatedStorage: settings.isolatedStorage,
      sdkSandbox: settings.instrumentSdkSandbox,
      sdkInSandbox: settings.instrumentSdkInSandbox,
      profile: request.listing ? undefined : settings.profile,
    },
    apiLevel: device.info.apiLevel,
    orchestrated: settings.orchestrator.length > 0 && !request.listing,
  });
}

/** One `am instrument`, from its start to its end, with the host's deadlines on it. */
export class InstrumentedProcess {
  /** Why the link failed, if it did. */
  lost: LinkError | undefined;
  readonly #session: LaunchSession;
  readonly #request: ProcessRequest;
  readonly #hangUp = new AbortController();
  #exited: Promise<unknown> = Promise.resolve();
  #stop: Ending["stop"];
  #stopping: Promise<void> | undefined;

  constructor(session: LaunchSession, request: ProcessRequest) {
    this.#session = session;
    this.#request = request;
  }

  async run({ onEvent, missesTests, onTimeout }: ProcessHandlers): Promise<Ending> {
    const { context, device, teardown, evidence } = this.#session;
    const { settings, signal } = context;
    const command = commandFor(this.#session, this.#request);
    signal.throwIfAborted();

    const watchdog = new Watchdog(settings, (test) => {
      const message = test
        ? `Timed out after ${formatDuration(settings.testTimeout)}.`
        : `nothing for ${formatDuration(settings.idleTimeout)}.`;
      this.#end({ reason: test ? "timeout" : "silence", message }, async () => {
        // A device that has frozen is silent too, and that is not the test's fault.
        await device.run(["echo"], STOP_LIMITS).catch((error: unknown) => {
          this.#stop = undefined;
          throw error;
        });
        await onTimeout?.(test, message);
      });
    });
    const parser = new InstrumentationParser((event) => {
      if (event.type === "testStarted" && !standsForClass(event.test)) watchdog.watch(event.test);
      else if (event.type === "testEnded") watchdog.ended(event.execution.test);
      onEvent(event);
    });
    const cancel = () => this.#end({ reason: "cancelled", message: "The run ended while it ran." });
    signal.addEventListener("abort", cancel);
    // Tests keep running when their shell is gone.
    const leftRunning = `stop ${this.#request.instrumentation.targetPackage}`;
    teardown.set(leftRunning, () => this.#forceStop());

    const handlers = {
      stdout: (chunk: Buffer) => parser.push(chunk),
      stderr: (chunk: Buffer) => parser.pushStderr(chunk),
    };
    const stream = device.link.stream(command, handlers, { signal: this.#hangUp.signal, timeoutMs: Infinity });
    this.#exited = Promise.allSettled([stream]);
    try {
      await stream;
    } catch (error) {
      if (error instanceof LinkError) this.lost = error;
      else if (!this.#hangUp.signal.aborted) throw error;
    } finally {
      watchdog.stop();
      signal.removeEventListener("abort", cancel);
      await this.#stopping;
    }

    const end = parser.end();
    if (end.outcome !== "truncated" || (this.#stop && !this.lost)) teardown.delete(leftRunning);
    // A runner that got to its end before the stop took effect has been heard in full.
    const stop = end.outcome === "finished" && this.#stop?.reason === "cancelled" ? undefined : this.#stop;
    // The count alone can hide a silent class, since a runner such as Flutter's reports more tests than it announces.
    const isComplete = end.reported >= (end.announced ?? 1) && !missesTests?.();
    const isAllSaid = end.outcome === "finished" && isComplete && !end.unnamedFailures;
    if (isAllSaid || end.outcome === "refused" || (end.outcome === "finished" && this.#request.listing))
      return { ...end, stop };
    const isLost = !!this.lost || ((end.outcome === "truncated" || end.outcome === "aborted") && !stop);
    const logged = await evidence.postMortem(end, isLost);
    return {
      ...end,
      stop,
      ...logged,
      announced: end.announced ?? (end.outcome === "finished" ? logged.loggedClassFailures?.announced : undefined),
    };
  }

  handOver(): void {
    const message = "It was stopped at its start, to share the tests with a device that joined.";
    this.#end({ reason: "cancelled", message, handsOver: true });
  }

  #end(stop: Ending["stop"], first?: () => Promise<void>): void {
    if (this.#stopping) return;
    this.#stop = stop;
    this.#stopping = (async () => {
      try {
        await first?.();
        await this.#forceStop();
        if (await within(EXIT_AFTER_STOP_MS, this.#exited)) return;
        // The first stop may have come before the process did.
        await this.#forceStop();
      } catch (error) {
        if (error instanceof LinkError) this.lost ??= error;
      } finally {
        this.#hangUp.abort();
      }
    })();
  }

  async #forceStop(): Promise<void> {
    const { context, device } = this.#session;
    // Orchestrator first, or it would start the next test.
    if (context.settings.orchestrator.length > 0) await forceStop(device, ORCHESTRATOR_PACKAGE, STOP_LIMITS);
    await forceStop(device, this.#request.instrumentation.targetPackage, STOP_LIMITS);
  }
}

/** The error to end a session with, if this end means that the device has to be found and prepared again. */
export function lossAfter(process: InstrumentedProcess, ending: Ending, device: string): LinkError | undefined {
  if (ending.outcome === "aborted") return new LinkError(`${device}: Android's system_server crashed.`);
  if (process.lost || ending.outcome !== "truncated" || ending.stop) return process.lost;
  return new LinkError(
    `The output from ${device} stopped early${ending.message ? `: ${ending.message}` : "."}`,
    "Check the cable or network, and `adb devices`.",
  );
}
