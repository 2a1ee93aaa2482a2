import { expect, test, vi } from "vitest";
import { buildApk } from "../support/apk.js";
import { deviceWith, request, scenarioOf, started } from "./support.js";

const NEVER = "1h";
const isRunning = (device, name) => device.processes.some((process) => process.name === name);

test.each([
  [NEVER, "input keyevent 3"],
  [{ pm: NEVER }, "cmd package path app"],
])("with toolMs %j, %s takes its time and other programs none", async (toolMs, command) => {
  const device = await deviceWith([], { device: { toolMs } });
  const ended = vi.fn();
  void device.shell(command).then(ended);
  expect((await device.shell("getprop ro.instr.fake; sleep 0.05")).stdout).toBe("1\n");
  expect(ended).not.toHaveBeenCalled();
});

test("an install takes effect only when its time is up", async () => {
  const device = await deviceWith([], { device: { installMs: NEVER, packages: [] } });
  device.writeFile("/data/local/tmp/a.apk", buildApk({ package: "app" }));
  void device.shell("pm install /data/local/tmp/a.apk");
  await device.shell("sleep 0.2");
  expect([isRunning(device, "pm"), device.packages]).toEqual([true, []]);
});

test("a stream's latency holds back the device's services, and not the server's", async () => {
  const fake = await started(scenarioOf([], { device: { streamLatencyMs: NEVER } }));
  const shell = request(fake, "host:transport-any", "shell:echo hi");
  expect(await request(fake, "host:devices").whole).toContain("emulator-5554");
  await fake.device().shell("sleep 0.05");
  expect([shell.text, fake.device().commands]).toEqual(["OKAY", []]);
});
