import { inflateSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { deviceWith, instrument, out } from "./support.js";

const playing = (steps, more = {}, device = {}) =>
  deviceWith([{ name: "p.A", tests: [{ name: "t", steps, ...more }] }], { device });

async function lifecycle(device) {
  const log = await out(device, "logcat -d -s LifecycleMonitor");
  return [...log.matchAll(/app\.(\w)@\w+ in: (?!PRE)(\w+)/g)].map(([, name, stage]) => `${name}:${stage}`).join(" ");
}

/** Runs a command while the test hangs after its steps. */
async function whileHung(steps, command, device?) {
  const hung = await playing(steps, { outcome: "hang" }, device);
  void instrument(hung);
  await expect.poll(() => hung.executions[0]?.outcome).toBe("hang");
  return out(hung, command);
}

describe("activities", () => {
  it("runs callbacks in Android's order, and returns the result", async () => {
    const device = await playing([
      { launch: ".A" },
      { launch: { activity: ".B", requestCode: 1 } },
      { finish: 7 },
      { reportResult: "code" },
    ]);
    expect(await instrument(device)).toContain("INSTRUMENTATION_STATUS: code=7\n");
    expect(await lifecycle(device)).toBe(
      "A:CREATED A:STARTED A:RESUMED A:PAUSED B:CREATED B:STARTED B:RESUMED A:STOPPED " +
        "B:PAUSED A:RESTARTED A:STARTED A:RESUMED B:STOPPED B:DESTROYED A:PAUSED A:STOPPED A:DESTROYED",
    );
  });

  it("answers a blocked launch without starting anything", async () => {
    const block = { activity: ".B", resultCode: -1 };
    const device = await playing([
      { launch: ".A" },
      { block },
      { launch: { activity: ".B", requestCode: 1 } },
      { reportResult: "code" },
    ]);
    expect(await instrument(device)).toContain("code=-1\n");
    expect(await out(device, "logcat -d -b all")).not.toContain(".B");
  });

  it.each([
    [21, /ActivityManager: START u0 \{.*cmp=app\/.A\} from uid \d+ on display 0/, /am_on_resume_called: \[0,app.A\]/],
    [29, /ActivityTaskManager: Displayed app\/.A: \+\d+ms/, /am_on_create_called: \[0,app.A,performCreate\]/],
    [34, /Displayed app\/.A for user 0: /, /wm_on_create_called: \[\d{3,},app.A,performCreate,\d\]/],
  ])("logs in the format of API %i", async (apiLevel, line, event) => {
    const device = await playing([{ launch: ".A" }], {}, { apiLevel });
    await instrument(device);
    const log = await out(device, "logcat -d -v threadtime -b system -b events");
    expect(log).toMatch(line);
    expect(log).toMatch(event);
  });

  it("dumps the back stack as a tree, topmost first", async () => {
    const tree = await whileHung([{ launch: ".A" }, { launch: ".B" }], "dumpsys activity containers");
    expect(tree.match(/#\d (Task=\d|ActivityRecord\{\w+ u0 \S+)/g).map((node) => node.replace(/Act.* /, ""))).toEqual([
      "#1 Task=2",
      "#1 app/.B",
      "#0 app/.A",
      "#0 Task=1",
      "#0 com.android.launcher3/.Launcher",
    ]);
  });

  it.each([
    ["keyguard", 34, "NotificationShade"],
    ["keyguard", 24, "StatusBar"],
    ["permissionDialog", 34, "GrantPermissionsActivity"],
    ["systemDialog", 28, "Application Not Responding"],
  ])("gives the focus to a %s on API %i", async (cover, apiLevel, title) => {
    expect(
      await whileHung([{ launch: ".A" }, { cover }], "dumpsys window | grep mCurrentFocus", { apiLevel }),
    ).toContain(title);
  });

  it("keeps a service while it is started or bound", async () => {
    const steps = [
      { startService: ".S" },
      { bindService: ".S" },
      { stopService: ".S" },
      { bindService: ".T" },
      { unbindService: ".T" },
    ];
    expect(await whileHung(steps, "dumpsys activity services app | grep ServiceRecord")).toMatch(/^.* app\/.S\}\n$/);
  });

  it.each([
    [true, false],
    ["pin", true],
  ])("with locked: %s, is still locked after a dismissal: %s", async (locked, still) => {
    const device = await deviceWith([], { device: { locked } });
    await device.shell("input keyevent 224; wm dismiss-keyguard");
    expect(device.locked).toBe(still);
  });

  it("starts an activity from the shell, and exits with 0 when there is none", async () => {
    const device = await deviceWith([], { app: { activities: [".Main"] } });
    expect(await out(device, "am start -W -n app/.Main")).toMatch(
      /Status: ok\nLaunchState: COLD\nActivity: app\/.Main\nTotalTime: \d+/,
    );
    expect(await out(device, "input keyevent BACK; dumpsys window | grep mCurrentFocus")).toContain("Launcher");
    const missing = await device.shell("am start -W -n app/.Nope");
    expect(missing).toMatchObject({ exitCode: 0, stdout: expect.stringContaining("{app/app.Nope} does not exist.") });
  });

  it("takes a screenshot whose pixels fill its stated size", async () => {
    const device = await deviceWith([]);
    await device.shell("screencap -p /sdcard/s.png");
    const png = device.readFile("/sdcard/s.png");
    expect(inflateSync(png.subarray(41)).length).toBe((1 + 3 * png.readUInt32BE(16)) * png.readUInt32BE(20));
    expect(png.subarray(-8).toString("hex")).toBe("49454e44ae426082");
  });
});

describe("monkey", () => {
  const app = { monkey: [{ seed: 7, atEvent: 256, outcome: "crash", message: "boom" }] };

  it("crashes at the scripted event of the scripted seed, with an exit status that wraps", async () => {
    const { stdout, stderr, exitCode } = await (await deviceWith([], { app })).shell(
      "monkey --pct-syskeys 0 -p app -s 7 -v 500",
    );
    expect(stdout).toContain("** Monkey aborted due to error.\nEvents injected: 256\n");
    expect(stderr).toMatch(
      /^\/\/ CRASH: app .*Long Msg: java.lang.RuntimeException: boom.*event 256 of 500 using seed 7/s,
    );
    expect(exitCode).toBe(0);
  });

  it.each(["-s 8", "-s 7 --ignore-crashes"])("finishes with %s", async (args) => {
    expect(await out(await deviceWith([], { app }), `monkey --pct-syskeys 0 -p app ${args} -v 500`)).toMatch(
      /Events injected: 500\n.*Monkey finished/s,
    );
  });
});
