import { applicationCrashStack, frameOf, stackOf } from "../junit/stacks.js";
import type { MonkeySpec } from "../scenario/scenario.js";
import { LAUNCHER_INTENT } from "../screen/intent.js";
import { ensureApp, launcherActivity } from "../screen/launch.js";
import { type Call, type Command, CommandError, lines } from "../shell/command.js";
import { always, type Options, parseOptions } from "../shell/options.js";
import type { App } from "../system/app.js";
import { rootCause } from "../system/crash-logs.js";
import { type Component, shortName } from "../system/names.js";
import type { InstalledPackage } from "../system/packages.js";
import { SIGNALS } from "../system/process.js";
import { fingerprintOf } from "../system/properties.js";

const EVENT_KINDS = "touch motion trackball rotation syskeys nav majornav appswitch flip anyevent pinchzoom permission";
const OPTIONS = always(
  [
    "-p= -c= -s= -v --throttle= --randomize-throttle --kill-process-after-error --monitor-native-crashes",
    "--ignore-crashes --ignore-timeouts --ignore-security-exceptions --ignore-native-crashes",
    ...EVENT_KINDS.split(" ").map((kind) => `--pct-${kind}=`),
  ].join(" "),
);

type Incident = Omit<MonkeySpec, "seed">;

export const monkey: Command = async (call) => {
  const { phone, process, stdout, stderr } = call;
  const options = parseOptions(call, OPTIONS, {
    unknown: (name) => new CommandError(`** Error: Unknown option: ${name}`, 255),
  });
  const count = Number(options.operands[0]);
  if (!Number.isInteger(count)) throw new CommandError("** Error: Count not specified", 255);
  const seed = Number(options.value("-s") ?? 0) || phone.now();
  const verbose = (text: string) => options.has("-v") && stdout.write(`${text}\n`);
  verbose(`:Monkey: seed=${seed} count=${count}`);
  for (const name of options.all("-p")) verbose(`:AllowPackage: ${name}`);
  const installed = phone.packages.all.find(
    (each) => (!options.has("-p") || options.all("-p").includes(each.name)) && launcherActivity(each),
  );
  const component = installed && launcherActivity(installed);
  if (!installed || !component) throw new CommandError("** No activities found to run, monkey aborted.", 252);

  // Emulators have none of the keys that it would press.
  if (phone.serial.startsWith("emulator-") && phone.api >= 31 && options.value("--pct-syskeys") !== "0") {
    throw new CommandError("** SYS_KEYS has no physical keys but with factor 2.0%.", 251);
  }
  process.traps.set(SIGNALS.HUP, () => {});

  const began = performance.now();
  const scripted = installed.spec.monkey?.filter((each) => (each.seed ?? seed) === seed && each.atEvent <= count) ?? [];
  let injected = 0;
  const injectUpTo = async (event: number) => {
    // About one event in ten ends a gesture, and only those are followed by the throttle's pause.
    await process.sleep(((event - injected) * Number(options.value("--throttle") ?? 0)) / 10);
    injected = event;
  };
  const survives = async () => {
    let app = await launch(call, installed, component);
    for (const incident of scripted.sort((a, b) => a.atEvent - b.atEvent)) {
      if (!app) break;
      await injectUpTo(incident.atEvent);
      const stack = stackOf("crash", incident, frameOf(component.className, "onClick"));
      stderr.write(describe(call, app, incident, stack, component));
      app.suffer(incident.outcome, incident, stack);
      if (!ignores(options, incident)) return false;
      app = await launch(call, installed, component);
    }
    if (!app && !options.has("--ignore-crashes")) return false;
    await injectUpTo(count);
    return true;
  };
  const finished = await survives();
  phone.settings.set("system/accelerometer_rotation", "1");
  if (!finished) stdout.write("** Monkey aborted due to error.\n");
  const elapsed = Math.round(performance.now() - began);
  stdout.write(`Events injected: ${injected}\n## Network stats: elapsed time=${elapsed}ms (0ms mobile, 0ms wifi)\n`);
  if (finished) verbose("// Monkey finished");
  else stderr.write(`** System appears to have crashed at event ${injected} of ${count} using seed ${seed}\n`);
  return finished ? 0 : injected & 0xff;
};

function ignores(options: Options, { outcome }: Incident): boolean {
  return options.has(outcome === "anr" ? "--ignore-timeouts" : "--ignore-crashes");
}

/** Nothing if the app cannot start, which is reported as a crash. */
async function launch(call: Call, installed: InstalledPackage, component: Component): Promise<App | undefined> {
  const { phone } = call;
  const starting = ensureApp(phone, installed, component, call.process);
  const process = phone.activityManager.appOf(installed.name);
  const app = await starting;
  if (app) phone.activities.start({ ...LAUNCHER_INTENT, component }, { app, callerUid: 2000, launchTimeMs: 88 });
  else if (process) {
    const stack = applicationCrashStack(installed.name, phone.spec.startup ?? installed.spec.startup ?? {});
    call.stderr.write(describe(call, process, { outcome: "crash", atEvent: 0 }, stack, component));
  }
  return app;
}

function describe(
  { phone }: Call,
  { name, pid }: App,
  incident: Incident,
  stack: string,
  component: Component,
): string {
  if (incident.outcome === "anr") {
    const reason = incident.message ?? "Input dispatching timed out";
    return lines([
      `// NOT RESPONDING: ${name} (pid ${pid})`,
      `ANR in ${name} (${shortName(component)})`,
      `PID: ${pid}`,
      `Reason: ${reason}`,
    ]);
  }
  const native = incident.outcome === "nativeCrash";
  const signal = incident.message ? "Aborted" : "Segmentation fault";
  const { type, message } = native ? { type: "Native crash", message: signal } : rootCause(stack);
  const report = [
    `CRASH: ${name} (pid ${pid})`,
    `Short Msg: ${type}`,
    `Long Msg: ${type}: ${message}`,
    `Build Label: ${fingerprintOf(phone)}`,
    "Build Changelist: 1",
    "Build Time: 1700000000000",
    ...(native ? [`pid: ${pid}, tid: ${pid}, name: main  >>> ${name} <<<`, ""] : stack.split("\n")),
  ];
  return lines(report.map((line) => `// ${line}`));
}
