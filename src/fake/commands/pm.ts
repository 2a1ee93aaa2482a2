import { launcherActivity } from "../screen/launch.js";
import {
  type Call,
  type Command,
  CommandError,
  exceptionFrom,
  lines,
  subcommands,
  unknownCommand,
} from "../shell/command.js";
import { always, parseOptions } from "../shell/options.js";
import { shortName } from "../system/names.js";
import { isRuntimePermission } from "../system/permissions.js";
import { installCommands } from "./pm-install.js";

/** The package that a command names, if it is installed for the user that the command names: by default the first. */
function namedPackage(call: Call) {
  const { api, currentUser, packages } = call.phone;
  const options = parseOptions(call, { "--user=": 1 });
  const [name = "", ...rest] = options.operands;
  const given = options.value("--user") ?? "0";
  const user = given === "current" && api >= 30 ? currentUser : Number(given);
  return { name, rest, user, installed: packages.forUser(name, user) };
}

function changePermission(grant: boolean): Command {
  return (call) => {
    const { api } = call.phone;
    const { name, rest, user, installed } = namedPackage(call);
    const [permission = ""] = rest;
    const refusal = (exception: string) =>
      new CommandError(
        `${api >= 26 ? "Exception occurred while executing:\n" : "Operation not allowed: "}java.lang.${exception}`,
        255,
      );
    if (!installed) throw refusal(`IllegalArgumentException: Unknown package: ${name}`);
    if (!installed.permissions.includes(permission)) {
      throw refusal(`SecurityException: Package ${name} has not requested permission ${permission}`);
    }
    if (!isRuntimePermission(permission, api)) {
      throw refusal(`SecurityException: Permission ${permission} is not a changeable permission type`);
    }
    if (call.phone.spec.refuses?.includes("grant")) {
      throw refusal(
        "SecurityException: Neither user 2000 nor current process has android.permission.GRANT_RUNTIME_PERMISSIONS.",
      );
    }
    const granted = installed.grantedByUser.get(user);
    if (grant) granted?.add(permission);
    else if (granted?.delete(permission)) call.phone.activityManager.forceStop(name, "permissions revoked");
    return 0;
  };
}

const list = subcommands({
  packages(call) {
    const options = parseOptions(call, always("-f -3 -e --user="));
    const system = options.has("-3") ? [] : [{ name: "android", apkPaths: [FRAMEWORK_APK] }];
    const found = [...system, ...call.phone.packages.all].filter(({ name }) =>
      name.includes(options.operands[0] ?? ""),
    );
    return lines(found.map(({ name, apkPaths }) => `package:${options.has("-f") ? `${apkPaths[0]}=` : ""}${name}`));
  },
  instrumentation(call) {
    const [wanted] = parseOptions(call, {}).operands;
    const found = call.phone.packages.all.flatMap(({ name: packageName, instrumentations }) =>
      instrumentations
        .filter(({ target }) => !wanted || target === wanted)
        .map(
          ({ runner, target }) => `instrumentation:${shortName({ packageName, className: runner })} (target=${target})`,
        ),
    );
    return lines(found.sort());
  },
  users: ({ phone }) => lines(["Users:", ...phone.users.map((user) => `\tUserInfo{${user}:User ${user}:13} running`)]),
});

const FRAMEWORK_APK = "/system/framework/framework-res.apk";

export const pm = subcommands({
  ...installCommands,
  list,
  grant: changePermission(true),
  revoke: changePermission(false),
  path(call) {
    // `pm path` learnt `--user` in API 24; before, it took the flag for the package's name.
    if (call.phone.api < 24 && call.args[0] === "--user") return 1;
    const { name, installed } = namedPackage(call);
    const paths = name === "android" ? [FRAMEWORK_APK] : installed?.apkPaths;
    return paths ? lines(paths.map((path) => `package:${path}`)) : 1;
  },
  "query-activities"(call) {
    if (call.phone.api < 24) throw unknownCommand(call, "query-activities");
    const options = parseOptions(call, always("--brief --user= -a= -c= -p="));
    const installed = call.phone.packages.get(options.value("-p") ?? "");
    const launcher = installed && launcherActivity(installed);
    if (!launcher) return "No activities found\n";
    const match = "priority=0 preferredOrder=0 match=0x108000 specificIndex=-1 isDefault=false";
    return lines(["1 activities found:", "  Activity #0:", `    ${match}`, `    ${shortName(launcher)}`]);
  },
  clear(call) {
    const { installed, user } = namedPackage(call);
    if (!installed) throw new CommandError("Failed");
    if (call.phone.spec.refuses?.includes("clear")) {
      const denial = `PID ${call.process.pid} does not have permission android.permission.CLEAR_APP_USER_DATA`;
      throw exceptionFrom(
        call,
        "clear",
        `java.lang.SecurityException: ${denial} to clear data of package ${installed.name}`,
      );
    }
    call.phone.packages.clearData(installed, user);
    return "Success\n";
  },
  uninstall(call) {
    const installed = call.phone.packages.get(parseOptions(call, always("-k")).operands[0] ?? "");
    if (installed) call.phone.packages.remove(installed);
    call.stdout.write(installed ? "Success\n" : "Failure [DELETE_FAILED_INTERNAL_ERROR]\n");
    return Number(!installed);
  },
});
