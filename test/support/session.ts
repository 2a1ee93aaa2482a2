import { setMaxListeners } from "node:events";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { Session } from "../../runner/devices/session.js";
import { openTheDevice } from "../../runner/devices/survey.js";
import { Teardown } from "../../runner/devices/teardown.js";
import { FileNames } from "../../runner/evidence/names.js";
import { settingsOf } from "../../runner/options/settings.js";
import { OutputFolder } from "../../runner/output/output-folder.js";
import { RunRecorder } from "../../runner/output/run-recorder.js";
import { Secrets } from "../../runner/output/secrets.js";
import { planOf } from "../../runner/planning/plan.js";

/** A run's warnings, less the one that test APKs without code get. */
export function deviceWarnings({ warnings }) {
  return warnings.filter((warning) => !warning.includes("code could not be read"));
}

/** A session on a staged fake's only device, with nothing to dispatch tests to it. */
export async function sessionOn({ fake, cwd }, options = {}) {
  const settings = settingsOf({ adb: fake.address, devices: [], cwd, logcat: false, ...options });
  const plan = await planOf(settings);
  const warnings = [];
  const recorder = new RunRecorder((event) => event.level === "warning" && warnings.push(event.message));
  const output = new OutputFolder(join(cwd, "instr-results"));
  onTestFinished(() => output.close());
  const context = {
    settings,
    plan,
    recorder,
    output,
    modules: new Map(plan.modules.map((module) => [module, module])),
    foundInstrumentations: new Map(),
    fileNames: new FileNames(),
    secrets: new Secrets({}),
    installs: { add: (work) => work() },
    signal: new AbortController().signal,
    hurried: () => false,
    needsScreen: true,
  };
  setMaxListeners(0, context.signal);
  const session = new Session(context, await openTheDevice(settings), new Teardown());
  const failedAttempt = () => ({ device: "d", status: "failed", durationMs: 0, startMs: recorder.now() });
  return { session, plan, recorder, warnings, failedAttempt };
}
