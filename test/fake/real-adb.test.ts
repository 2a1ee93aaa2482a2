import { execFile } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { serveDevices, startFake } from "../../src/fake/index.js";
import { isolatedAdbEnv, startAdbServer } from "../support/adb-server.js";
import { buildApk } from "../support/apk.js";
import { tool } from "../support/needs.js";
import { tempFolder } from "../support/temp.js";
import { RUNNER, request, scenarioOf } from "./support.js";

const DDMLIB = ["com.android.tools.ddms.ddmlib", "com.android.tools.common", "guava", "kxml2"].map(
  (name) => `/usr/share/java/${name}.jar`,
);

const tests = ["a", { name: "calls", steps: [{ connect: { port: 8080, send: "ping", expect: "pong" } }] }];

describe.skipIf(!tool("adb"))("the real adb client", () => {
  let server: Awaited<ReturnType<typeof startAdbServer>>;
  beforeAll(async () => {
    server = await startAdbServer();
  });
  afterAll(() => server.stop());

  const fronts = {
    async "a real server"(scenario) {
      const served = await serveDevices(scenario);
      const { address } = served.device();
      onTestFinished(() => server.adb("disconnect", address).then(() => served.close()));
      await server.adb("connect", address);
      await server.adb("-s", address, "wait-for-device");
      return { device: served.device(), adb: (...args) => server.adb("-s", address, ...args) };
    },
    async "the fake server"(scenario) {
      const fake = await startFake(scenario);
      onTestFinished(() => fake.close());
      const options = { env: isolatedAdbEnv(tempFolder()), timeout: 60_000 };
      const adb = (...args) =>
        new Promise((resolve) => {
          execFile("adb", ["-P", fake.address.split(":")[1], ...args], options, (error, stdout, stderr) =>
            resolve({ code: error?.code ?? 0, stdout, stderr }),
          );
        });
      return { device: fake.device(), adb };
    },
  };

  const cases = Object.keys(fronts).flatMap((front) => [21, 28, 35].map((apiLevel) => [front, apiLevel]));
  it.each(cases)("works through %s on API %i", async (front, apiLevel) => {
    const { device, adb } = await fronts[front](
      scenarioOf([{ name: "p.A", tests }], { device: { apiLevel, packages: [] } }),
    );
    const folder = tempFolder();
    const save = (name, bytes) => {
      writeFileSync(join(folder, name), bytes);
      return join(folder, name);
    };

    const echoed = apiLevel < 24 ? { code: 0, stdout: "é\r\n" } : { code: 3, stdout: "é\n" };
    expect(await adb("shell", "echo é; exit 3")).toMatchObject(echoed);

    const bytes = randomBytes(1_500_000);
    expect((await adb("push", save("big", bytes), "/sdcard/d/big")).code).toBe(0);
    expect((await adb("pull", "/sdcard/d", join(folder, "back"))).code).toBe(0);
    expect(readFileSync(join(folder, "back/big")).equals(bytes)).toBe(true);
    expect((await adb("pull", "/sdcard/none", folder)).code).toBe(1);
    expect((await adb("push", join(folder, "big"), "/system/big")).code).toBe(1);

    const splits = [
      save("a.apk", buildApk({ package: "app" })),
      save("b.apk", buildApk({ package: "app", split: "en" })),
    ];
    const instrumentation = [{ name: RUNNER.split("/")[1], targetPackage: "app" }];
    const testApk = save("t.apk", buildApk({ package: "app.test", testOnly: true, instrumentation, files: { bytes } }));
    expect((await adb("install-multiple", ...splits)).stdout).toContain("Success");
    expect(JSON.stringify(await adb("install", testApk))).toContain("INSTALL_FAILED_TEST_ONLY");
    expect((await adb("install", "-t", testApk)).stdout).toContain("Success");
    expect((await adb("shell", "pm path app")).stdout).toMatch(/base.apk\s+package:.*split_en.apk/);

    const mock = createServer((socket) => socket.once("data", () => socket.end("pong"))).listen(0, "127.0.0.1");
    onTestFinished(() => void mock.close());
    await once(mock, "listening");
    const run = async () => (await adb("shell", `am instrument -w ${RUNNER}`)).stdout;
    expect((await adb("reverse", "tcp:8080", `tcp:${mock.address().port}`)).code).toBe(0);
    expect(await run()).toContain("OK (2 tests)");
    expect((await adb("reverse", "--remove", "tcp:8080")).code).toBe(0);
    expect(await run()).toContain("java.net.ConnectException");

    expect((await adb("uninstall", "app")).stdout).toContain("Success");
    expect(device.packages).toEqual(["app.test"]);
  });

  it("sees a pulled cable as a missing exit status", async () => {
    const faults = [{ type: "disconnect", atTest: "A#a" }];
    const { device } = await fronts["a real server"](scenarioOf([{ name: "p.A", tests }], { device: { faults } }));
    const run = request(server, `host:transport:${device.address}`, `shell,v2,raw:am instrument -w -r ${RUNNER}`);
    expect(await run.whole).toMatch(/test=a\nINSTRUMENTATION_STATUS_CODE: 1\n$/);
  });

  it.skipIf(!tool("javac") || !DDMLIB.every(existsSync))("serves Google's ddmlib", async () => {
    const classes = [
      { name: "p.A", tests: ["a", { name: "b", outcome: "fail" }, { name: "c", outcome: "kill" }, "d"] },
    ];
    const { device } = await fronts["a real server"](scenarioOf(classes, { device: { packages: ["app.test"] } }));
    const apk = join(tempFolder(), "app.apk");
    writeFileSync(apk, buildApk({ package: "app" }));
    const env = { ...isolatedAdbEnv(tempFolder()), ANDROID_ADB_SERVER_PORT: String(server.port) };
    const args = ["-cp", DDMLIB.join(delimiter), "test/fake/Ddmlib.java", device.address, apk];
    const { stdout } = await promisify(execFile)("java", args, { env, timeout: 80_000 });
    expect(stdout).toContain("API 34: 3 tests, 2 failed. Instrumentation run failed due to 'Process crashed.'");
  });
});
