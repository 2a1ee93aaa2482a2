import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { serveDevices } from "../../src/fake/index.js";
import { freePort, startAdbServer } from "../support/adb-server.js";
import { workspace } from "../support/cli.js";
import { APP, numbered, scenarioOf, until, verdicts, writeApks } from "../support/fake-run.js";
import { writeFile } from "../support/gradle-project.js";
import { supplied, tool } from "../support/needs.js";

const adb = tool("adb");
const captures = supplied("INSTR_CAPTURES");
const realApks = supplied("INSTR_REAL_APKS");
const notInstalled = { app: { installed: false }, tests: { installed: false } };

async function behindRealAdb(scenario) {
  const [server, fleet] = await Promise.all([startAdbServer(), serveDevices(scenario)]);
  onTestFinished(() => Promise.all([server.stop(), fleet.close()]));
  const [device] = fleet.devices;
  return { server, device, flags: ["--adb", server.address, "--connect", device.address] };
}

describe.skipIf(!adb)("through a real adb server", () => {
  test.skipIf(!captures || !tool("xmllint")).each([21, 28, 35])(
    "API %d installs, recovers, and writes valid XML",
    async (apiLevel) => {
      const tests = [
        "a",
        { name: "b", outcome: "fail", message: "]]> \u0001 <b>" },
        { name: "c", outcome: "nativeCrash" },
        "d[1, 2]",
        { name: "e", outcome: "hang" },
        { name: "f", files: { "f.txt": "F" } },
      ];
      const { flags, device } = await behindRealAdb(
        scenarioOf({ A: tests }, { devices: [{ apiLevel }], ...notInstalled }),
      );
      const { instr, results, read, cwd } = workspace();
      writeApks(cwd, {
        app: { files: { "assets/big": Buffer.from(Array.from({ length: 3e6 }, (_, index) => (index * index) >> 7)) } },
      });
      const { code, stderr } = await instr([
        "run",
        ...flags,
        "--device",
        device.address,
        "--app",
        "app.apk",
        "--test",
        "test.apk",
        "--test-timeout",
        "2s",
        "-e",
        "k=a 'b' $c",
      ]);
      const result = results();
      expect([code, stderr, result.errors, result.warnings]).toEqual([1, "", [], []]);
      expect(Object.values(verdicts(result))).toEqual(["passed", "failed", "crashed", "passed", "timedOut", "passed"]);
      expect([result.tests[2].attempts[0].message, device.launches[0].args.k]).toEqual([
        expect.stringContaining("SIGSEGV"),
        "a 'b' $c",
      ]);
      expect(read(join("instr-results", result.artifacts.find(({ kind }) => kind === "file").path))).toBe("F");
      execFileSync(
        "xmllint",
        [
          "--noout",
          "--schema",
          join(captures, "schemas", "jenkins-xunit-junit-10.xsd"),
          join(cwd, "instr-results", "junit.xml"),
        ],
        { stdio: "pipe" },
      );
    },
  );

  test.skipIf(!realApks)("real APKs are installed and their instrumentation is started", async () => {
    const name = "io.appium.uiautomator2.server";
    const packages = [
      {
        name: `${name}.test`,
        installed: false,
        classes: [{ name: `${name}.test.AppiumUiAutomator2Server`, tests: ["startServer"] }],
      },
    ];
    const { flags, device } = await behindRealAdb({ packages });
    const apk = (pattern) =>
      join(
        realApks,
        readdirSync(realApks).find((file) => pattern.test(file)),
      );
    expect(
      (await workspace().instr(["run", ...flags, "--app", apk(/-v[\d.]+\.apk$/), "--test", apk(/androidTest\.apk$/)]))
        .code,
    ).toBe(0);
    expect([device.packages.toSorted(), device.launches[0].component]).toEqual([
      [name, `${name}.test`],
      `${name}.test/androidx.test.runner.AndroidJUnitRunner`,
    ]);
  });

  test.each([21, 35])("a run on API %d survives a restart of the server", async (apiLevel) => {
    const { flags, device, server } = await behindRealAdb(
      scenarioOf({ A: numbered(10, { durationMs: 100 }) }, { devices: [{ apiLevel }] }),
    );
    const { start, results } = workspace();
    // With no adb to be found, instr cannot start a server that this test would not own.
    const { done } = start(["run", ...flags], { env: { PATH: "" } });
    await until(() => device.executions.length > 2);
    await server.stop();
    const next = await startAdbServer(server.port);
    onTestFinished(() => next.stop());
    expect([(await done).code, Object.values(verdicts(results()))]).toEqual([0, Array(10).fill("passed")]);
  });

  test("`instr fake` serves devices that adb connects to", async () => {
    const server = await startAdbServer();
    onTestFinished(() => server.stop());
    const { start, instr } = workspace();
    const { sees, printed } = start(["fake"]);
    await sees("Ctrl-C");
    await until(() => printed.stdout);
    await server.adb(...printed.stdout.trim().split(" ").slice(1));
    expect((await instr(["run", "OrderDao", "--adb", server.address])).stdout).toContain("3 passed");
  });

  test.runIf(process.platform !== "win32")(
    "a local server that is down is started with the adb under ANDROID_HOME",
    async () => {
      const { instr, cwd, read } = workspace();
      // Starts the real server as `adb start-server` would, and tells its process id.
      const script = `#!/bin/sh\nPATH=${dirname(adb)}:/bin\necho "$@" > args\nadb -L tcp:$2 server nodaemon & echo $! > pid\nsleep 1\n`;
      execFileSync("chmod", ["+x", writeFile(join(cwd, "sdk", "platform-tools", "adb"), script)]);
      const port = await freePort();
      const { code, stdout } = await instr(["devices", "--json"], {
        env: { PATH: "", ANDROID_HOME: join(cwd, "sdk"), ANDROID_ADB_SERVER_PORT: `${port}` },
      });
      process.kill(Number(read("pid")), "SIGKILL");
      expect([code, stdout, read("args")]).toEqual([0, "[]\n", `-P ${port} start-server\n`]);
    },
  );
});

test("with no server and no adb, the error says what to install", async () => {
  const { code, stdout } = await workspace().instr(["run", "--adb", `${await freePort()}`, "--class", `${APP}.A`], {
    env: { PATH: "" },
  });
  expect([code, stdout]).toEqual([3, expect.stringContaining("platform-tools")]);
});
