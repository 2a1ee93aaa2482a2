import { SYSTEM_UI } from "../screen/display.js";
import { describeIntent, FLAG_NEW_TASK, type Intent } from "../screen/intent.js";
import { ensureApp, launcherActivity } from "../screen/launch.js";
import { type Call, type Command, CommandError, lines, subcommands, unknownCommand } from "../shell/command.js";
import { always, type Options, parseOptions } from "../shell/options.js";
import { type Component, fullClassName, longName, parseComponent, shortName } from "../system/names.js";
import { instrument } from "./am-instrument.js";

const EXTRAS = "-e== --es== --ez== --ei== --el== --ef== --eu== --ecn== --esa== --eia== --ela== --esn=";
const INTENT_OPTIONS = `-a= -c= -d= -t= -n= -p= -f= --user= ${EXTRAS}`;
const DRAW_MS = 38;

function parseIntent(call: Call, moreOptions = ""): { intent: Intent; options: Options } {
  const options = parseOptions(call, always(`${INTENT_OPTIONS} ${moreOptions}`.trim()));
  const [operand = ""] = options.operands;
  const isUri = operand.includes(":");
  const named = options.value("-n") ?? (!isUri && operand.includes("/") ? operand : undefined);
  if (named !== undefined && !/^.+\/./.test(named)) throw new CommandError(`Error: Bad component name: ${named}`, 255);
  const launches = operand !== "" && !isUri;
  const intent = {
    action: options.value("-a") ?? (operand ? `android.intent.action.${isUri ? "VIEW" : "MAIN"}` : undefined),
    categories: launches && !options.has("-c") ? ["android.intent.category.LAUNCHER"] : options.all("-c"),
    data: isUri ? operand : options.value("-d"),
    mimeType: options.value("-t"),
    flags: Number(options.value("-f") ?? 0),
    packageName: launches && !named ? operand : options.value("-p"),
    component: named === undefined ? undefined : parseComponent(named),
    hasExtras: options.given.some(({ name }) => /^--?e/.test(name)),
  };
  if (!intent.action && !intent.component && !intent.data) throw new CommandError("Error: No intent supplied", 255);
  return { intent, options };
}

/** The package that declares the component. One that lists no components of the kind declares every name. */
function declaring({ phone }: Call, { packageName, className }: Component, kind: "activities" | "services") {
  const installed = phone.packages.get(packageName);
  const declared = installed?.spec[kind]?.some((name) => fullClassName(packageName, name) === className) ?? true;
  return declared ? installed : undefined;
}

const start: Command = async (call) => {
  const { phone, stdout } = call;
  const { intent, options } = parseIntent(call, "-W -S -D --activity-clear-top --activity-clear-task");
  const waits = options.has("-W");
  // An implicit intent reaches only filters with the DEFAULT category, which a launcher activity's lacks.
  const owner = options.has("-p") ? undefined : phone.packages.get(intent.packageName ?? "");
  const component = intent.component ?? (owner && launcherActivity(owner));
  const installed = component && declaring(call, component, "activities");
  if (installed && options.has("-S")) {
    stdout.write(`Stopping: ${installed.name}\n`);
    phone.activityManager.forceStop(installed.name, `from pid ${call.process.pid}`);
  }
  stdout.write(`Starting: Intent { ${describeIntent(intent, phone.api)} }\n`);
  const launched = { ...intent, flags: (intent.flags ?? 0) | FLAG_NEW_TASK };
  if (!component || !installed) {
    const error = component
      ? `Error type 3\nError: Activity class {${longName(component)}} does not exist.`
      : `Error: Activity not started, unable to resolve Intent { ${describeIntent(launched, phone.api)} }`;
    (waits ? stdout : call.stderr).write(`${error}\n`);
    return 0;
  }

  const { top } = phone.activities;
  const onTop = top && longName(top.component) === longName(component) && top.intent.data === intent.data;
  const cold = !phone.activityManager.appOf(installed.name);
  const app = await ensureApp(phone, installed, component, call.process);
  const launchTimeMs = onTop ? 0 : DRAW_MS + (cold ? Math.round(phone.processStartMs) : 0);
  if (onTop)
    stdout.write("Warning: Activity not started, intent has been delivered to currently running top-most instance.\n");
  else if (app) phone.activities.start({ ...launched, component }, { app, callerUid: 2000, launchTimeMs });
  if (!waits) return 0;
  const state = onTop || !app ? "UNKNOWN (0)" : cold ? "COLD" : "WARM";
  return lines([
    `Status: ${app ? "ok" : "timeout"}`,
    ...(phone.api >= 29 ? [`LaunchState: ${state}`] : []),
    `Activity: ${shortName(component)}`,
    ...(app && phone.api <= 28 ? [`ThisTime: ${launchTimeMs}`] : []),
    ...(app ? [`TotalTime: ${launchTimeMs}`] : []),
    `WaitTime: ${launchTimeMs + 4}`,
    "Complete",
  ]);
};

function startService(since: number): Command {
  return async (call) => {
    const { phone } = call;
    if (phone.api < since) throw unknownCommand(call, "start-service");
    const { intent } = parseIntent(call);
    call.stdout.write(`Starting service: Intent { ${describeIntent(intent, phone.api)} }\n`);
    const installed = intent.component && declaring(call, intent.component, "services");
    if (!intent.component || !installed)
      throw new CommandError("Error: Not found; no service started.", phone.api >= 26 ? 255 : 0);
    const app = await ensureApp(phone, installed, intent.component, call.process, "service");
    if (app) phone.services.start(app, intent.component);
    return 0;
  };
}

/** The real command prints to stderr and, from API 26, exits with 255 even when it succeeds. */
const stopService: Command = (call) => {
  const { api, services } = call.phone;
  const { intent } = parseIntent(call);
  call.stdout.write(`Stopping service: Intent { ${describeIntent(intent, api)} }\n`);
  const stopped = intent.component && services.stop(intent.component);
  throw new CommandError(stopped ? "Service stopped" : "Service not stopped: was not running.", api >= 26 ? 255 : 0);
};

export const am = subcommands({
  instrument,
  start,
  "start-activity": start,
  startservice: startService(1),
  "start-service": startService(26),
  "start-foreground-service": startService(26),
  stopservice: stopService,
  broadcast(call) {
    const { api } = call.phone;
    const { intent } = parseIntent(call, "--receiver-permission= --receiver-foreground");
    if (intent.action === "android.intent.action.CLOSE_SYSTEM_DIALOGS") {
      call.phone.display.closeErrorDialogs(({ type }) => api >= (type === "crash" ? 24 : 31));
    }
    const flags = (intent.flags ?? 0) | (api >= 26 ? 0x400000 : 0);
    return `Broadcasting: Intent { ${describeIntent({ ...intent, flags }, api)} }\nBroadcast completed: result=0\n`;
  },
  "force-stop"(call) {
    const [name] = parseOptions(call, always("--user=")).operands;
    if (!name) throw new CommandError('Error: Argument expected after "force-stop"', 255);
    call.phone.activityManager.forceStop(name, `from pid ${call.process.pid}`);
    // A dialog goes with its process, and persistent processes outlive a force-stop.
    if (name !== SYSTEM_UI && name !== "system")
      call.phone.display.closeErrorDialogs(({ process }) => process === name);
    return 0;
  },
  "get-current-user"(call) {
    if (call.phone.api < 24) throw unknownCommand(call, "get-current-user");
    return `${call.phone.currentUser}\n`;
  },
});
