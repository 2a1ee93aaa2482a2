import { type Call, type Command, CommandError, lines, subcommands } from "../shell/command.js";
import { always, parseOptions } from "../shell/options.js";
import { shortName } from "../system/names.js";
import { isRuntimePermission } from "../system/permissions.js";
import { installCommands } from "./pm-install.js";

/** The package that a command names, if it is installed for the user that the command names. */
function namedPackage(call: Call, extraOptions = {}) {
  const options = parseOptions(call, { "--user=": 1, ...extraOptions });
  const [name = "", ...rest] = options.operands;
  const user = options.value("--user") ?? "current";
  const userExists = user === "current" || user === "all" || call.phone.users.includes(Number(user));
  return { name, rest, installed: userExists ? call.phone.packages.get(name) : undefined };
}

function changePermission(grant: boolean): Command {
  return (call) => {
    const { api } = call.phone;
    const { name, rest, installed } = namedPackage(call);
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
    if (grant) installed.granted.add(permission);
    else if (installed.granted.delete(permission)) call.phone.activityManager.forceStop(name, "permissions revoked");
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
  clear(call) {
    const { installed } = namedPackage(call);
    if (!installed) throw new CommandError("Failed");
    call.phone.packages.clearData(installed);
    return "Success\n";
  },
  uninstall(call) {
    const { installed } = namedPackage(call, always("-k"));
    if (installed) call.phone.packages.remove(installed);
    call.stdout.write(installed ? "Success\n" : "Failure [DELETE_FAILED_INTERNAL_ERROR]\n");
    return Number(!installed);
  },
});
