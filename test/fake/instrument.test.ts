import { describe, expect, it } from "vitest";
import { deviceWith, instrument, out, RUNNER, statuses } from "./support.js";

const one = (test, more = {}) => [{ name: "p.A", tests: [{ name: "t", ...test }, "next"], ...more }];
const codes = (output) =>
  statuses(output)
    .map((status) => status.split(" ")[0])
    .join(" ");
const logOf = (device) => out(device, "logcat -d -v threadtime -b main -b system -b crash -b events");

describe("outcomes", () => {
  it.each([
    ["fail", "1 -2 1 0", "Tests run: 2,  Failures: 1", "E TestRunner: failed: t(p.A)"],
    ["ignored", "1 -3 1 0", "OK (1 test)", "I TestRunner: ignored: t(p.A)"],
    ["assumption", "1 -4 1 0", "OK (2 tests)", "E TestRunner: assumption failed: t(p.A)"],
    ["vanish", "1 0", "numtests=2", "run started: 2 tests"],
    ["crash", "1 -2", "Process crashed while executing t(p.A)", "AndroidRuntime: FATAL EXCEPTION: main"],
    ["crashAfter", "1 0 -2", "shortMsg=Process crashed.", "am_crash"],
    ["nativeCrash", "1", "shortMsg=Process crashed.", ">>> app <<<"],
    ["anr", "1", "shortMsg=keyDispatchingTimedOut", "ANR in app"],
    ["kill", "1", "shortMsg=Process crashed.", "exited due to signal 9"],
  ])("%s", async (outcome, expected, printed, logged) => {
    const device = await deviceWith(one({ outcome }));
    const output = await instrument(device);
    expect(codes(output)).toBe(expected);
    expect(output).toContain(printed);
    expect(await logOf(device)).toContain(logged);
    expect(device.processes).toEqual([]);
  });

  it.each([
    ["1.6", "beforeClass", "fail", ["1 p.A#null", "-2 p.A#null"]],
    ["1.6", "beforeClass", "assumption", []],
    ["1.7", "beforeClass", "assumption", ["1 p.A#null", "-4 p.A#null"]],
    ["1.6", "afterClass", "fail", ["1 p.A#t", "0 p.A#t"]],
    ["1.7", "afterClass", "fail", ["1 p.A#t", "0 p.A#t", "1 p.A#null", "-2 p.A#null"]],
  ])("runner %s with %s: %s", async (runnerVersion, hook, outcome, expected) => {
    const output = await instrument(
      await deviceWith([{ name: "p.A", tests: ["t"], [hook]: outcome }], { runnerVersion }),
    );
    expect(statuses(output)).toEqual(expected);
    expect(output.includes("1) p.A\n")).toBe(outcome === "fail");
  });

  it("only lists under -e log true", async () => {
    const device = await deviceWith([
      ...one({ outcome: "crash" }, { beforeClass: "fail" }),
      { name: "p.B", ignored: true },
    ]);
    expect(statuses(await instrument(device, "-e log true")).slice(1)).toEqual([
      "0 p.A#t",
      "1 p.A#next",
      "0 p.A#next",
      "1 p.B#null",
      "0 p.B#null",
    ]);
    expect(device.executions).toEqual([]);
    expect(await logOf(device)).not.toContain("TestRunner");
  });

  it("plays outcomes in turn, and fails only the first starts", async () => {
    const device = await deviceWith(one({ outcomes: ["fail", "pass"] }), {
      app: { startup: { outcome: "crash", times: 1 } },
    });
    const runs = [];
    for (let run = 0; run < 4; run++) runs.push(codes(await instrument(device, "-e class p.A#t")));
    expect(runs).toEqual(["-2", "1 -2", "1 0", "1 0"]);
  });

  it.each([
    ["process", "1 0"],
    ["data", "1 -2"],
  ])("carries pollution in the %s", async (place, inNewProcess) => {
    const tests = [
      { name: "a", pollutes: { key: "k", in: place } },
      { name: "b", failsIfPolluted: "k" },
    ];
    const device = await deviceWith([{ name: "p.A", tests }]);
    expect(codes(await instrument(device))).toBe("1 0 1 -2");
    expect(codes(await instrument(device, "-e class p.A#b"))).toBe(inNewProcess);
    await device.shell("pm clear app");
    expect(codes(await instrument(device, "-e class p.A#b"))).toBe("1 0");
  });

  it("tells errors from failures in the legacy runner, which alone can count", async () => {
    const device = await deviceWith(one({ outcome: "error" }), { runnerVersion: "legacy" });
    const legacy = "app.test/android.test.InstrumentationTestRunner";
    const output = await instrument(device, "-e notClass p.A", legacy);
    expect(codes(output)).toBe("1 -1 1 0");
    expect(output).toContain("Test results for InstrumentationTestRunner=");
    expect(await instrument(device, "-e count true", legacy)).toContain("INSTRUMENTATION_RESULT: numtests=2\n");
  });

  it("writes metrics, files and coverage", async () => {
    const device = await deviceWith(one({ status: { ms: 4 }, files: { "a.txt": "x" } }));
    const output = await instrument(device, "-e coverage true -e additionalTestOutputDir /sdcard/o");
    expect(output).toContain("INSTRUMENTATION_STATUS: ms=4\nINSTRUMENTATION_STATUS_CODE: 2\n");
    expect(device.files).toEqual(expect.arrayContaining(["/sdcard/o/a.txt", "/data/data/app/files/coverage.ec"]));
    expect(await instrument(device, "-e coverage true -e coverageFile /data/local/tmp/c.ec")).toContain(
      "Failed to generate",
    );
  });
});

describe("am instrument", () => {
  it("records what it was given", async () => {
    const device = await deviceWith([]);
    await instrument(device, "--user 0 -e k old -e k 'a  \"b\"' -e dash -f");
    expect(device.launches).toEqual([
      { component: RUNNER, flags: ["-w", "-r", "--user", "0"], args: { k: 'a  "b"', dash: "-f" } },
    ]);
  });

  it.each([
    [`--no-restart ${RUNNER}`, {}, 0, "Error: Unknown option: --no-restart"],
    ["nope", {}, 0, "Error: No instrumentation found for: nope"],
    ["app.test/.Nope", {}, 1, "AndroidException: INSTRUMENTATION_FAILED: app.test/app.test.Nope"],
    [`--abi mips ${RUNNER}`, {}, 1, "Unsupported instruction set mips"],
    [RUNNER, { installed: false }, 1, "Error=Unable to find instrumentation target package: app"],
    [RUNNER, { signer: "release" }, 1, "java.lang.SecurityException: Permission Denial"],
  ])("refuses %s with app %j", async (args, app, exitCode, text) => {
    const device = await deviceWith([], { app, device: { apiLevel: 30 } });
    const result = await device.shell(`am instrument -w -r ${args} 2>&1`);
    expect(result).toMatchObject({ exitCode, stdout: expect.stringContaining(text) });
    expect(device.launches).toEqual([]);
  });

  it.each(["am force-stop app", `am instrument -w -e class p.A#next ${RUNNER}`])(
    "ends a hung run on %s",
    async (command) => {
      const device = await deviceWith(one({ outcome: "hang" }));
      const hung = instrument(device);
      await expect.poll(() => device.executions.length).toBe(1);
      await device.shell(command);
      expect(await hung).toMatch(
        /CODE: 1\nINSTRUMENTATION_RESULT: shortMsg=Process crashed.\nINSTRUMENTATION_CODE: 0\n$/,
      );
    },
  );

  it("aborts when the system crashes, which then comes back", async () => {
    const faults = [{ type: "systemCrash", atTest: "A#t", returnsAfterMs: 100 }];
    const device = await deviceWith(one({}), { device: { faults } });
    expect(await instrument(device)).toMatch(/\nINSTRUMENTATION_ABORTED: System has crashed.\n$/);
    expect(await device.shell("getprop sys.boot_completed; pm path android")).toMatchObject({
      stdout: "1\n",
      exitCode: 20,
    });
    await expect.poll(async () => codes(await instrument(device)), { timeout: 10_000 }).toBe("1 0 1 0");
  });

  it("writes protobuf to stdout or to a file", async () => {
    const device = await deviceWith([]);
    expect(await out(device, `am instrument -f out.pb ${RUNNER}; am instrument -m ${RUNNER} | wc -c`)).toMatch(
      /^\d\d\n$/,
    );
    const bytes = device.readFile("/sdcard/out.pb");
    // session_status { status_code: FINISHED, result_code: -1 }
    expect([...bytes.subarray(0, 6)]).toEqual([0x12, bytes.length - 2, 0x08, 0, 0x18, 1]);
  });
});

describe("the orchestrator", () => {
  const more = [{ name: "androidx.test.orchestrator" }, { name: "androidx.test.services" }];
  const command = (args) =>
    `CLASSPATH=$(pm path androidx.test.services) app_process / androidx.test.services.shellexecutor.ShellMain am instrument -r -w ${args} -e targetInstrumentation ${RUNNER} androidx.test.orchestrator/.AndroidTestOrchestrator`;

  it("gives each test a process, and goes on after a crash", async () => {
    const device = await deviceWith(one({ outcome: "nativeCrash" }), { more });
    const output = await out(device, command("-e coverage true -e coverageFilePath /sdcard/c/"));
    expect(statuses(output)).toEqual(["1 p.A#t", "-2 p.A#t", "1 p.A#next", "0 p.A#next"]);
    expect(output).toContain("Test instrumentation process crashed. Check p.A#t.txt for details");
    expect(new Set(device.executions.map(({ pid }) => pid)).size).toBe(2);
    expect(await out(device, "ls /sdcard/c")).toBe("p.A#next.ec\n");
  });

  it("ends with code 0 when it finds no tests", async () => {
    expect(await out(await deviceWith([], { more }), command(""))).toMatch(/INSTRUMENTATION_CODE: 0\n$/);
  });
});
