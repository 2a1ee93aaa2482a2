import { dumpActivities, dumpServices } from "../screen/activity-dump.js";
import { dumpContainers, dumpWindowManager } from "../screen/window-dump.js";
import { type Call, type Command, CommandError, lines } from "../shell/command.js";
import { isRuntimePermission } from "../system/permissions.js";

export const dumpsys: Command = (call) => {
  const { phone } = call;
  const [service = "", section, argument] = call.args;
  const dump = new Map([
    ["activity", () => activity(call, section, argument)],
    ["window", () => dumpWindowManager(phone, section)],
    ["package", () => packageDump(call, section ?? "")],
    ["power", () => power(call)],
  ]).get(service);
  if (!dump || !phone.systemServer) throw new CommandError(`Can't find service: ${service}`, 0);
  return lines(dump());
};

function activity({ phone }: Call, section = "activities", packageName = ""): string[] {
  if (section === "activities") return dumpActivities(phone);
  if (section === "services") return dumpServices(phone, packageName);
  if (section === "containers" && phone.api >= 26) return dumpContainers(phone);
  return [`Bad activity command, or no activities match: ${section}`, "Use -h for help."];
}

function power({ phone: { display, settings } }: Call): string[] {
  return [
    "POWER MANAGER (dumpsys power)",
    "",
    "Power Manager State:",
    `  mWakefulness=${display.awake ? "Awake" : "Asleep"}`,
    `  mStayOnWhilePluggedInSetting=${settings.get("stay_on_while_plugged_in") ?? 0}`,
    "",
    `Display Power: state=${display.awake ? "ON" : "OFF"}`,
  ];
}

function packageDump({ phone: { packages, api, users } }: Call, name: string): string[] {
  const installed = packages.get(name);
  if (!installed) return [`Unable to find package: ${name}`];
  const { permissions, granted } = installed;
  const section = (indent: string, title: string, items: string[]) =>
    items.length > 0 ? [`${indent}${title}:`, ...items.map((item) => `${indent}  ${item}`)] : [];
  const runtime = permissions.filter((each) => isRuntimePermission(each, api));
  const atInstall = permissions.filter((each) => !runtime.includes(each)).map((each) => `${each}: granted=true`);
  const flags = api >= 29 ? ", flags=[ USER_SENSITIVE_WHEN_GRANTED|USER_SENSITIVE_WHEN_DENIED]" : "";
  return [
    "Packages:",
    `  Package [${name}] (${installed.uid.toString(16)}a7f):`,
    `    ${api >= 34 ? "appId" : "userId"}=${installed.uid}`,
    `    codePath=${installed.folder}`,
    `    versionCode=${installed.versionCode} targetSdk=${api}`,
    `    flags=[ ${installed.spec.debuggable === false ? "" : "DEBUGGABLE "}HAS_CODE ALLOW_CLEAR_USER_DATA ]`,
    ...section("    ", api >= 23 ? "requested permissions" : "grantedPermissions", permissions),
    ...section("    ", "install permissions", api >= 23 ? atInstall : []),
    ...users.flatMap((user) => [
      `    User ${user}: installed=true hidden=false stopped=false notLaunched=false enabled=0`,
      ...section(
        "      ",
        "runtime permissions",
        runtime.map((each) => `${each}: granted=${granted.has(each)}${flags}`),
      ),
    ]),
  ];
}
