import { dumpActivities, dumpServices } from "../screen/activity-dump.js";
import { launcherActivity } from "../screen/launch.js";
import { dumpContainers, dumpWindowManager } from "../screen/window-dump.js";
import { type Call, type Command, CommandError, lines } from "../shell/command.js";
import { shortName } from "../system/names.js";
import type { InstalledPackage } from "../system/packages.js";
import { isRuntimePermission } from "../system/permissions.js";
import { propertiesOf } from "../system/properties.js";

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
  if (section === "processes") return [`  mUserLru: [${phone.users.toReversed().join(", ")}]`];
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

function resolverTable(installed: InstalledPackage): string[] {
  const launcher = launcherActivity(installed);
  if (!launcher) return [];
  return [
    "Activity Resolver Table:",
    "  Non-Data Actions:",
    "      android.intent.action.MAIN:",
    `        2a9f1c3e ${shortName(launcher)} filter 1b7d40f5`,
    '          Action: "android.intent.action.MAIN"',
    '          Category: "android.intent.category.LAUNCHER"',
    "",
  ];
}

function packageDump({ phone }: Call, name: string): string[] {
  const { packages, api, users } = phone;
  const installed = packages.get(name);
  if (!installed) return [`Unable to find package: ${name}`];
  const { permissions, grantedByUser } = installed;
  const hidesRequested = api === 23 && propertiesOf(phone).get("ro.build.version.release") === "6.0";
  const section = (indent: string, title: string, items: string[]) =>
    items.length > 0 ? [`${indent}${title}:`, ...items.map((item) => `${indent}  ${item}`)] : [];
  const runtime = permissions.filter((each) => isRuntimePermission(each, api));
  const atInstall = permissions.filter((each) => !runtime.includes(each)).map((each) => `${each}: granted=true`);
  const flags = api >= 29 ? ", flags=[ USER_SENSITIVE_WHEN_GRANTED|USER_SENSITIVE_WHEN_DENIED]" : "";
  return [
    ...resolverTable(installed),
    "Packages:",
    `  Package [${name}] (${installed.uid.toString(16)}a7f):`,
    `    ${api >= 34 ? "appId" : "userId"}=${installed.uid}`,
    `    codePath=${installed.folder}`,
    `    versionCode=${installed.versionCode} targetSdk=${api}`,
    `    flags=[ ${installed.spec.debuggable === false ? "" : "DEBUGGABLE "}HAS_CODE ALLOW_CLEAR_USER_DATA ]`,
    ...section("    ", api >= 23 ? "requested permissions" : "grantedPermissions", hidesRequested ? [] : permissions),
    ...section("    ", "install permissions", api >= 23 ? atInstall : []),
    ...users.flatMap((user) => [
      `    User ${user}: installed=${installed.users.includes(user)} hidden=false stopped=false notLaunched=false enabled=0`,
      ...section(
        "      ",
        "runtime permissions",
        runtime.flatMap((each) => {
          const granted = grantedByUser.get(user)?.has(each) ?? false;
          // Before API 29 a permission is listed only once it has been granted.
          return granted || api >= 29 ? `${each}: granted=${granted}${flags}` : [];
        }),
      ),
    ]),
  ];
}
