import type { FakeDevice } from "./handle.js";
import { ByteQueue } from "./shell/byte-queue.js";
import { Capture } from "./shell/command.js";
import { Shell } from "./shell/shell.js";
import { strike } from "./system/faults.js";
import type { Phone } from "./system/phone.js";

export function handleOf(phone: Phone): FakeDevice {
  return {
    serial: phone.serial,
    apiLevel: phone.api,
    commands: phone.commands.entries,
    launches: phone.launches.entries,
    executions: phone.executions.entries,
    get packages() {
      return phone.packages.all.map(({ name }) => name);
    },
    get processes() {
      return phone.processes.all.map(({ pid, name }) => ({ pid, name }));
    },
    get files() {
      return phone.files.paths;
    },
    get reverses() {
      return Object.fromEntries([...phone.link.reverses].map(([deviceEnd, { hostEnd }]) => [deviceEnd, hostEnd]));
    },
    get locked() {
      return phone.display.keyguard;
    },
    getSetting: (name) => phone.settings.get(name),
    setSetting: (name, value) => phone.settings.set(name, value),
    readFile: (path) => phone.files.stat(path, "root")?.data,
    writeFile: (path, contents) => phone.files.create(path, Buffer.from(contents), "root"),
    grantedPermissions: (packageName, user = phone.currentUser) => [
      ...(phone.packages.get(packageName)?.grantedByUser.get(user) ?? []),
    ],
    async shell(command) {
      const [stdout, stderr] = [new Capture(), new Capture()];
      const exitCode = await new Shell(phone).run(command, { stdin: ByteQueue.of(), stdout, stderr });
      return { stdout: stdout.bytes.toString(), stderr: stderr.bytes.toString(), exitCode };
    },
    unplug: () => phone.link.unplug(),
    plug: () => phone.link.plug(),
    setState: (state) => phone.link.setState(state),
    inject: (fault) => strike(phone, fault),
  };
}
