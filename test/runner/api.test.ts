import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { jsonReporter } from "../../reporters/index.js";
import { connectDevice, InstrError, startRun } from "../../runner/index.js";
import { APP, stage, writeApks } from "../support/fake-run.js";

describe("startRun", () => {
  const classes = {
    A: [
      { name: "a", status: { answer: 42 } },
      { name: "b", outcome: "fail" },
    ],
  };

  test("streams every event, also to a reader that comes late", async () => {
    const run = (await stage(classes)).start({ logcat: false });
    const result = await run.result;
    const events = [];
    for await (const event of run.events()) events.push(event);
    expect(
      events
        .map(({ type }) => type)
        .filter((type) => type !== "testsCounted")
        .join(" "),
    ).toBe(
      "runStarted deviceReady instrumentationStarted status testStarted status status testFinished status testStarted status testFinished instrumentationFinished runFinished",
    );
    expect(events.find(({ type }) => type === "instrumentationFinished").result).toMatchObject({
      resultCode: -1,
      resultData: { stream: expect.stringContaining("FAILURES") },
    });
    expect(events.at(-1).result).toBe(result);
  });

  test("has monitors like Android's", async () => {
    const run = (await stage(classes)).start();
    const failures = run.addMonitor({ type: "testFinished", status: "failed" });
    const custom = run.addMonitor({ type: "status", resultKey: "answer" });
    const never = run.addMonitor({ activity: "no.Such" });
    const removed = run.addMonitor({ type: "testStarted" });
    run.removeMonitor(removed);
    expect(() => run.addMonitor({ stauts: "failed" })).toThrow(/no "stauts"/);
    expect(await never.waitForActivity({ timeoutMs: 1 })).toBeUndefined();
    expect(await custom.wait()).toMatchObject({
      test: { name: "a" },
      result: { resultCode: 2, resultData: { answer: "42" } },
    });
    expect(await never.waitForActivity()).toBeUndefined();
    expect([failures.hits, failures.lastMatch.result.resultCode, removed.hits]).toEqual([1, -2, 0]);
    expect([run.checkMonitorHit(failures, 2), run.checkMonitorHit(failures, 1)]).toEqual([false, true]);
    expect([(await failures.wait()).test.name, await failures.wait()]).toEqual(["b", undefined]);
  });

  test("gives a usage error to a reader of events too", async () => {
    await expect(startRun({ retries: -1 }).events()[Symbol.asyncIterator]().next()).rejects.toThrow(/--retries/);
  });

  test("says that the disk is full, is not green, and leaves the device restored", async () => {
    const { run, device } = await stage({ A: ["a"] });
    function* onFullDisk() {
      yield "the first piece";
      throw Object.assign(new Error("write"), { code: "ENOSPC" });
    }
    const { exitCode, errors } = await run({
      reporters: [{ essential: true, onEnd: (_, output) => output.write("junit.xml", onFullDisk()) }],
    });
    expect([exitCode, errors, device.getSetting("window_animation_scale")]).toMatchObject([
      3,
      [{ message: expect.stringMatching(/junit.xml: the disk is full/) }],
      "1.0",
    ]);
  });

  test("goes on without a reporter that throws, but is not green without an essential one", async () => {
    const { run, read } = await stage({ A: ["a"] });
    const broken = () => {
      throw new Error("oops");
    };
    const tolerated = await run({ reporters: [{ onEvent: broken }, { onEvent: async () => broken(), name: "late" }] });
    expect([tolerated.exitCode, tolerated.warnings]).toEqual([
      0,
      ["The custom reporter failed: oops", "The late reporter failed: oops"],
    ]);
    expect((await run({ reporters: [jsonReporter(), { essential: true, onEnd: broken }] })).exitCode).toBe(3);
    expect(JSON.parse(read("results.json")).exitCode).toBe(3);
  });
});

describe.each([21, 28, 35])("a connected device at API %d", (apiLevel) => {
  async function connected() {
    const app = {
      activities: [".Main"],
      services: [".Sync"],
      providers: {
        "content://shop/items": [
          { _id: 1, name: "Error: tea, green" },
          { _id: 2, name: "rye" },
        ],
      },
    };
    const staged = await stage({ A: ["a"] }, { devices: [{ apiLevel }], app });
    const phone = await connectDevice({ adb: staged.fake.address, serial: staged.device.serial });
    onTestFinished(() => phone.close());
    return { ...staged, phone };
  }

  test("starts an activity, which a monitor sees", async () => {
    const { phone } = await connected();
    const monitor = phone.addMonitor({ activity: `${APP}.Main` });
    const launch = await phone.startActivity({
      component: `${APP}/.Main`,
      extras: { text: "a b'", count: 3, big: 2 ** 40, ratio: 0.5, on: true },
    });
    expect(launch).toMatchObject({ activity: `${APP}/${APP}.Main`, launchTimeMs: expect.any(Number) });
    expect(await monitor.waitForActivity({ timeoutMs: 10_000 })).toMatchObject({ stage: "created" });
    expect(JSON.stringify((await phone.windowTree()) ?? "").includes(".Main")).toBe(apiLevel >= 26);
    expect(
      Buffer.from(await phone.screenshot())
        .subarray(0, 8)
        .toString("hex"),
    ).toBe("89504e470d0a1a0a");
    const service = { component: `${APP}/.Sync` };
    await phone.startService(service);
    expect([await phone.stopService(service), await phone.stopService(service)]).toEqual([true, false]);
  });

  test("starts an app by its name alone", async () => {
    const { phone } = await connected();
    expect((await phone.startActivity({ packageName: APP })).activity).toBe(`${APP}/${APP}.Main`);
    await expect(phone.startActivity({ packageName: "no.such" })).rejects.toThrow(/no launcher activity/);
  });

  test("installs, broadcasts, queries and sends input", async () => {
    const { phone, cwd, device } = await connected();
    expect(await phone.broadcast({ action: "x.PING" })).toMatchObject({ resultCode: 0 });
    expect(await phone.query("content://shop/items")).toEqual([
      { _id: "1", name: "Error: tea, green" },
      { _id: "2", name: "rye" },
    ]);
    await phone.sendKeys("back", 4);
    await phone.sendText("50%s off & more");
    await phone.tap({ x: 1, y: 2 });
    await phone.swipe({ x: 1, y: 2 }, { x: 3, y: 4 });
    expect(device.commands.flatMap((command) => /input (.*)/.exec(command)?.[1] ?? [])).toEqual([
      "keyevent KEYCODE_BACK 4",
      "text 50%",
      "text 's%soff%s&%smore'",
      "tap 1 2",
      "swipe 1 2 3 4 300",
    ]);
    await phone.uninstall(APP);
    expect(device.packages).not.toContain(APP);
    await phone.install(writeApks(cwd).app);
    expect(device.packages).toContain(APP);
  });

  test("raises what a tool only prints, and ends its waits when it is unplugged", async () => {
    const { phone, cwd, device } = await connected();
    const calls = [
      () => phone.startActivity({ component: `${APP}/.Missing` }),
      () => phone.startService({ component: `${APP}/.Missing` }),
      () => phone.query("content://nobody/home"),
      () => phone.uninstall("no.such"),
      () => phone.install(join(cwd, "none.apk")),
      () => phone.sendText("é"),
    ];
    for (const call of calls) await expect(call()).rejects.toBeInstanceOf(InstrError);
    const waiting = phone.addMonitor({ activity: "x.Y" }).waitForActivity();
    device.unplug();
    expect(await waiting).toBeUndefined();
  });
});
