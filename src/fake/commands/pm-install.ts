import { toMs } from "../scenario/values.js";
import { type Call, type Command, CommandError, serviceDown } from "../shell/command.js";
import { always, type Options, parseOptions } from "../shell/options.js";

const MAX_APK_BYTES = 1024 ** 3;

function installOptions(call: Call): Options {
  const table = {
    ...always("-r -t -d -l -s -f -i= -S= --abi= --user="),
    "-g": 23,
    "--force-queryable": 30,
    "--bypass-low-target-sdk-block": 34,
  };
  const unknown = (name: string) =>
    call.phone.api >= 26
      ? new CommandError(
          `\nException occurred while executing:\njava.lang.IllegalArgumentException: Unknown option ${name}`,
          255,
        )
      : new CommandError(`Error: Unknown option: ${name}`);
  const { spec, tally, api } = call.phone;
  if (spec.installOutages && tally.next(spec) < spec.installOutages) throw serviceDown("package", api);
  const options = parseOptions(call, table, { unknown });
  if (options.has("-g") && call.phone.spec.refusesGrants) {
    const permission = "android.permission.INSTALL_GRANT_RUNTIME_PERMISSIONS";
    throw new CommandError(`java.lang.SecurityException: You need the ${permission} permission`, 255);
  }
  return options;
}

function flagsOf(options: Options): Set<string> {
  return new Set(options.given.map(({ name }) => name));
}

/** From a file, or exactly `-S` bytes from stdin. */
async function readApk(call: Call, options: Options, path = "-"): Promise<Buffer> {
  if (path !== "-") {
    const data = call.phone.files.stat(path, call.user)?.data;
    if (data) return data;
    throw new CommandError(
      call.phone.api < 24 ? "Failure [INSTALL_FAILED_INVALID_URI]" : `Error: Can't open file: ${path}`,
    );
  }
  const size = Number(options.value("-S"));
  if (!Number.isInteger(size) || size <= 0 || size > MAX_APK_BYTES)
    throw new CommandError("Error: must specify a APK size");
  const data = await call.process.wait(call.stdin.takeExactly(size));
  if (!data) throw new CommandError("Error: failed to write; unexpected end of input");
  return data;
}

async function commit(call: Call, apks: Buffer[], flags: Set<string>): Promise<number | string> {
  if (call.phone.spec.installMs) await call.process.sleep(toMs(call.phone.spec.installMs));
  const failure = await call.phone.installer.install(apks, flags);
  if (!failure) return "Success\n";
  if (call.phone.api < 24) throw new CommandError(`Failure [${failure.replace(/:.*/s, "")}]`);
  call.stdout.write(`Failure [${failure}]\n`);
  return 1;
}

function sessionOf({ phone }: Call, id: string | undefined, { close }: { close: boolean }) {
  const session = phone.installer.sessions.get(Number(id));
  if (!session) throw new CommandError(`java.lang.SecurityException: Caller has no access to session ${id}`, 255);
  if (close) phone.installer.sessions.delete(Number(id));
  return session;
}

export const installCommands: Record<string, Command> = {
  async install(call) {
    const options = installOptions(call);
    const [path] = options.operands;
    if (call.phone.api < 24) {
      if (!path) throw new CommandError("Error: no package specified");
      call.stderr.write(`\tpkg: ${path}\n`);
    }
    return commit(call, [await readApk(call, options, path)], flagsOf(options));
  },
  "install-create"(call) {
    const id = call.phone.installer.createSession(flagsOf(installOptions(call)));
    if (!id) throw new CommandError("java.lang.IllegalStateException: Too many active sessions for UID 2000", 255);
    return `Success: created install session [${id}]\n`;
  },
  async "install-write"(call) {
    const options = parseOptions(call, always("-S="));
    const [id, name = "", path] = options.operands;
    const session = sessionOf(call, id, { close: false });
    if (!name || name.includes("/"))
      throw new CommandError(`java.lang.IllegalArgumentException: Invalid name: ${name}`, 255);
    const apk = await readApk(call, options, path);
    session.apks.set(name, apk);
    return `Success: streamed ${apk.length} bytes\n`;
  },
  "install-commit"(call) {
    const { apks, flags } = sessionOf(call, call.args[0], { close: true });
    return commit(call, [...apks.values()], flags);
  },
  "install-abandon"(call) {
    sessionOf(call, call.args[0], { close: true });
    return "Success\n";
  },
};
