import { orchestrate } from "../junit/orchestrator.js";
import { trace } from "../junit/stacks.js";
import { runTests } from "../junit/test-run.js";
import { type Call, type Command, CommandError } from "../shell/command.js";
import { always, type Options, parseOptions } from "../shell/options.js";
import type { Watcher } from "../system/activity-manager.js";
import { tryWriting } from "../system/files.js";
import { type Component, longName, parseComponent } from "../system/names.js";
import { ORCHESTRATOR } from "../system/packages.js";
import { SHELL_EXECUTOR_VARIABLE } from "./process-tools.js";
import { protoReport } from "./report-proto.js";
import { type Report, textReport } from "./report-text.js";

const OPTIONS = {
  ...always("-w -r -e== -p= --no-window-animation --no_window_animation"),
  "--user=": 17,
  "--abi=": 21,
  "-m": 26,
  "-f": 28,
  "--no-hidden-api-checks": 28,
  "--no-isolated-storage": 29,
  "--no-test-api-access": 30,
  "--no-restart": 31,
  "--always-check-signature": 33,
  "--instrument-sdk-sandbox": 33,
  "--instrument-sdk-in-sandbox": 35,
};

const SCALES = ["window_animation_scale", "transition_animation_scale", "animator_duration_scale"];
const AM_FRAMES = [
  "com.android.commands.am.Am.runInstrument(Am.java:202)",
  "com.android.commands.am.Am.main(Am.java:50)",
];
const USAGE = "usage: am instrument [-r] [-e <NAME> <VALUE>] [-p <FILE>] [-w] [--user <USER_ID> | current] <COMPONENT>";

export const instrument: Command = async (call) => {
  const { phone } = call;
  const unknown = (name: string) => new CommandError(`Error: Unknown option: ${name}`, 0);
  const options = parseOptions(call, OPTIONS, { unknown, optionalValue: "-f" });
  if (options.value("--user") === "all")
    throw new CommandError("Error: Can't start instrumentation with user 'all'", 0);
  const file = options.has("-f") ? (options.value("-f") ?? "") : undefined;
  const protobuf = options.has("-m") || file !== undefined;
  const report = protobuf ? protoReport(call, file) : textReport(call, options.has("-r"));
  const component = resolveComponent(call, options.operands[0] ?? "", report);
  const abi = options.value("--abi");
  if (abi && !phone.abis.includes(abi)) {
    throw failure(
      report,
      "android.util.AndroidException",
      `INSTRUMENTATION_FAILED: Unsupported instruction set ${abi}`,
    );
  }

  const stills = options.has("--no-window-animation") || options.has("--no_window_animation");
  const scales = stills ? SCALES.slice(0, phone.api >= 26 ? 3 : 2) : [];
  const before = scales.map((name) => [name, phone.settings.get(name) ?? "1.0"] as const);
  for (const name of scales) phone.settings.set(name, "0.0");
  try {
    await run(call, options, component, protobuf || options.has("-w") ? report : undefined);
    return 0;
  } finally {
    // A killed `am` restores nothing.
    if (call.process.alive) for (const [name, value] of before) phone.settings.set(name, value);
  }
};

function resolveComponent({ phone }: Call, text: string, report: Report): Component {
  if (/^[^/]*\/./.test(text)) return parseComponent(text);
  const lookUp = phone.api >= 24 && text !== "" && !text.includes("/");
  const [only, second] = lookUp ? (phone.packages.get(text)?.instrumentations ?? []) : [];
  if (only && !second) return { packageName: text, className: only.runner };
  const problem = second
    ? "Found multiple instrumentations"
    : lookUp
      ? "No instrumentation found for"
      : "Bad component name";
  report.error(`${problem}: ${text}`, true);
  throw new CommandError(`${USAGE}\n\nError: ${problem}: ${text}`, 0);
}

function failure(report: Report | undefined, exception: string, message: string): CommandError {
  report?.error(message, true);
  return new CommandError(trace(`${exception}: ${message}`, AM_FRAMES).trimEnd());
}

/** Without a report, it starts the instrumentation and does not wait. */
async function run(call: Call, options: Options, component: Component, report: Report | undefined): Promise<void> {
  const { phone, process } = call;
  let forgetSystem: (() => void) | undefined;
  const ended = new Promise<void>((resolve, reject) => {
    let listening = report !== undefined;
    const end = (print: () => void) => {
      if (watcher.alive) print();
      listening = false;
      resolve();
    };
    const watcher: Watcher = {
      get alive() {
        return listening && process.alive;
      },
      status: (code, bundle) => watcher.alive && report?.status(code, bundle),
      finished: (code, bundle) => end(() => report?.finished(code, bundle)),
      drained: () => call.stdout.drained(),
    };
    forgetSystem = phone.systemServer?.onExit(() =>
      end(() => report?.error("INSTRUMENTATION_ABORTED: System has crashed.", false)),
    );
    const user = options.value("--user") ?? "current";
    const request = {
      component,
      args: new Map(
        options.given.filter(({ name }) => name === "-e").map(({ values: [key = "", value = ""] }) => [key, value]),
      ),
      flags: options.given.filter(({ name }) => name !== "-e").flatMap(({ name, values }) => [name, ...values]),
      user: user === "current" ? phone.currentUser : Number(user),
      watcher,
      hasShellExecutor: call.env.has(SHELL_EXECUTOR_VARIABLE),
    };
    const code = component.packageName === ORCHESTRATOR ? orchestrate : runTests;
    const refusal = phone.activityManager.startInstrumentation(request, code);
    if (refusal?.isSecurityException) reject(failure(report, "java.lang.SecurityException", refusal.reason));
    else if (refusal)
      reject(failure(report, "android.util.AndroidException", `INSTRUMENTATION_FAILED: ${longName(component)}`));
    else if (!report) resolve();
  });
  await process.wait(ended).finally(forgetSystem);
  const profile = options.value("-p");
  if (profile) tryWriting(() => phone.files.write(profile, Buffer.from("*version\n3\n*end\n"), call.user));
}
