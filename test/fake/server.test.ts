import { describe, expect, it } from "vitest";
import { startFake } from "../../src/fake/index.js";
import { RUNNER, request, scenarioOf, started, startedTests } from "./support.js";

const ANY = "host:transport-any";
const AM = `exec:am instrument -w -r ${RUNNER}`;
const POLL = { timeout: 10_000 };
const abc = (b = {}) => [{ name: "p.A", tests: ["a", { name: "b", ...b }, "c"] }];

describe("the adb server front", () => {
  it.each(
    [
      [["host:version"], "OKAY00040029"],
      [["host:devices"], "OKAY001ca\tdevice\nb\toffline\nc\tdevice\n"],
      [["host-serial:c:features"], "OKAY0000"],
      [["host:transport:z"], "FAIL0014device 'z' not found"],
      [["host:transport:b"], "FAIL000edevice offline"],
      [[ANY], "FAIL001dmore than one device/emulator"],
      [["host:nonsense"], "FAIL0014unknown host service"],
      [["host:tport:serial:a", "exec:getprop ro.instr.fake"], "OKAY\x01\0\0\0\0\0\0\0OKAY1\n"],
      [["host:transport:a", "shell,v2,raw:echo a >&2; exit 3"], "OKAYOKAY\x02\x02\0\0\0a\n\x03\x01\0\0\0\x03"],
      [["host:transport:a", "abb_exec:package\0list\0packages\0a b"], "OKAYOKAY"],
      [["host:transport:c", "shell:echo a"], "OKAYOKAYa\r\n"],
      [["host:transport:c", "shell,v2,raw:echo a"], "OKAYFAIL0006closed"],
      [["host:transport:c", `exec:echo ${"a".repeat(4090)}`], "OKAYFAIL0006closed"],
    ].map(([requests, answer]) => [requests.join(" ").slice(0, 60), requests, answer]),
  )("answers %j", async (_, requests, answer) => {
    const devices = [{ serial: "a" }, { serial: "b", state: "offline" }, { serial: "c", apiLevel: 23 }];
    expect(await request(await started({ devices }), ...requests).whole).toBe(answer);
  });

  it("tracks devices as they appear, connect and leave", async () => {
    const fake = await started({ devices: [{ serial: "h:1", network: true }] });
    const tracker = request(fake, "host:track-devices");
    await expect.poll(() => tracker.text, POLL).toBe("OKAY0000");
    expect(await request(fake, "host:connect:h:1").whole).toContain("connected to h:1");
    expect(await request(fake, "host:connect:h:2").whole).toContain("failed to connect");
    fake.device().setState("offline");
    fake.device().unplug();
    await expect.poll(() => tracker.text, POLL).toBe("OKAY0000000bh:1\tdevice\n000ch:1\toffline\n0000");
  });

  it("cuts the stream at a disconnect, while the tests go on unwatched", async () => {
    const faults = [{ type: "disconnect", atTest: "A#b", returnsAfterMs: 10 }];
    const fake = await started(
      scenarioOf([{ name: "p.A", tests: ["a", "b", { name: "c", outcomes: ["fail", "pass"] }] }], {
        device: { faults },
      }),
    );
    expect(await request(fake, ANY, AM).whole).toMatch(/test=b\nINSTRUMENTATION_STATUS_CODE: 1\n$/);
    await expect.poll(() => fake.device().executions.map(({ watched }) => watched), POLL).toEqual([true, false, false]);
    expect(await request(fake, ANY, AM).whole).toContain("Tests run: 3,  Failures: 1");
  });

  it("leaves the app running and animations off when the host hangs up", async () => {
    const fake = await started(scenarioOf(abc({ outcome: "hang" })));
    const run = request(fake, ANY, AM.replace("-w", "-w --no-window-animation"));
    await expect.poll(() => run.text, POLL).toContain("test=b");
    run.socket.destroy();
    await expect.poll(() => fake.device().processes.map(({ name }) => name), POLL).toEqual(["app"]);
    expect(fake.device().getSetting("window_animation_scale")).toBe("0.0");
  });

  it("delivers everything after a freeze ends", async () => {
    const faults = [{ type: "freeze", afterTests: 1, returnsAfterMs: 300 }];
    const fake = await started(scenarioOf(abc(), { device: { faults } }));
    const began = performance.now();
    expect(await request(fake, ANY, AM).whole).toContain("OK (3 tests)");
    expect(performance.now() - began).toBeGreaterThanOrEqual(300);
  });

  it("follows the log from a marker, late but in order", async () => {
    const fake = await started(scenarioOf(abc(), { device: { logLagMs: 60, logNoiseBytesPerSecond: 100_000 } }));
    const logcat = request(
      fake,
      ANY,
      "exec:log -t instr X; logcat -v threadtime -T 1000 -b main -b system -b crash -b events",
    );
    await expect.poll(() => logcat.text, POLL).toContain(" I instr   : X\n");
    await request(fake, ANY, AM).whole;
    const markers = () => logcat.text.match(/(?<=TestRunner: )(started|finished): \w/g)?.join();
    await expect.poll(markers, POLL).toBe("started: a,finished: a,started: b,finished: b,started: c,finished: c");
    expect(logcat.text).toContain("SurfaceFlinger");
  });

  it("holds a large run back until its reader catches up", async () => {
    const tests = Array.from({ length: 60_000 }, (_, index) => `t${index}`);
    const fake = await started(scenarioOf([{ name: "p.A", tests }]));
    const run = request(fake, ANY, AM);
    run.socket.once("data", () => run.socket.pause());
    let seen = 0;
    const stalled = () => {
      const before = seen;
      seen = fake.device().executions.length;
      return seen > 0 && seen === before;
    };
    await expect.poll(stalled, POLL).toBe(true);
    expect(seen).toBeLessThan(tests.length);
    run.socket.resume();
    expect((await run.whole).slice(-100)).toContain("OK (60000 tests)");
  });

  it("restarts on the same port with its devices intact", async () => {
    const fake = await started(scenarioOf(abc()));
    const tracker = request(fake, "host:track-devices");
    await expect.poll(() => tracker.text, POLL).toContain("device");
    await Promise.all([fake.restartServer(10), tracker.whole]);
    expect(startedTests(await request(fake, ANY, AM).whole.then((text) => text.slice(8)))).toHaveLength(3);
  });

  it("names a port that is taken", async () => {
    const port = Number((await started({})).address.split(":")[1]);
    await expect(startFake({}, { port })).rejects.toThrow(`The fake cannot listen on port ${port}: it is in use.`);
  });

  it("leaves no timer or socket when it closes in the middle of everything", async () => {
    const busy = () => process.getActiveResourcesInfo().filter((name) => /TCP|Timeout/.test(name)).length;
    const before = busy();
    const fake = await startFake(
      scenarioOf(abc({ durationMs: "1h" }), { device: { logNoiseBytesPerSecond: 1000, logLagMs: "1h" } }),
    );
    const streams = [AM, "exec:logcat", "exec:screenrecord /sdcard/a.mp4"].map((service) =>
      request(fake, ANY, service),
    );
    await expect.poll(() => streams[0].text, POLL).toContain("test=b");
    await Promise.all([fake.close(), fake.close(), ...streams.map(({ whole }) => whole)]);
    await new Promise((resolve) => setTimeout(resolve, 50));
    expect(busy()).toBeLessThanOrEqual(before);
    expect(fake.device().processes).toEqual([]);
  });
});
