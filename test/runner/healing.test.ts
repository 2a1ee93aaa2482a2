import { describe, expect, test } from "vitest";
import { obstructionIn } from "../../src/dumpsys/obstruction.js";
import { APP, stage, TESTS } from "../support/fake-run.js";
import { sessionOn } from "../support/session.js";

const UI_TEST = { A: [{ name: "a", needsFocus: true }] };
const SYSTEM_UI_ANR = { type: "anr", process: "com.android.systemui" };
const LAUNCHER_CRASH = { type: "crash", process: "com.android.launcher3" };
const focusOn = async (device) => (await device.shell("dumpsys window | grep mCurrentFocus")).stdout;
const toolCalls = (device) => device.commands.filter((command) => /input |wm |am (broadcast|force-stop)/.test(command));

async function prepared(spec = {}) {
  const staged = await stage(UI_TEST, { devices: [{ apiLevel: 27, ...spec }] });
  const parts = await sessionOn(staged);
  await parts.session.prepare(false);
  return { ...staged, ...parts };
}

describe.each([21, 27, 35])("on API %d", (apiLevel) => {
  test("dialogs under a keyguard on a dark screen are cleared before the tests", async () => {
    const errorDialogs = [LAUNCHER_CRASH, SYSTEM_UI_ANR];
    const { run } = await stage(UI_TEST, { devices: [{ apiLevel, locked: true, errorDialogs }] });
    expect(await run()).toMatchObject({ exitCode: 0, warnings: [] });
  });

  test("a healthy device is sent no key", async () => {
    const { run, device } = await stage(UI_TEST, { devices: [{ apiLevel }] });
    expect([(await run()).exitCode, toolCalls(device)]).toEqual([0, []]);
  });
});

test.each([
  [27, 1],
  [28, 0],
])("on API %d a dialog that would come in every attempt gives exit code %d", async (apiLevel, exitCode) => {
  const faults = [{ type: "anrDialog", atTest: "A#a", times: 100 }];
  const { run } = await stage(UI_TEST, { devices: [{ apiLevel, faults }] });
  expect((await run()).exitCode).toBe(exitCode);
});

test.each([
  ["anrDialog", {}, "Application Not Responding: com.android.systemui"],
  ["crashDialog", {}, "Application Error: com.android.launcher3"],
  ["screenOff", { locked: true }, "Dark screen"],
])("after a failure, %s is named and cleared, for those attempts only that met it", async (type, spec, name) => {
  const { session, device, failedAttempt } = await prepared(spec);
  expect(await session.clearObstruction(failedAttempt())).toBeUndefined();
  device.inject({ type });
  const [first, second, slow] = [failedAttempt(), failedAttempt(), failedAttempt()];
  expect(await Promise.all([first, second].map((each) => session.clearObstruction(each)))).toEqual([name, name]);
  expect([await focusOn(device), first.hint]).toEqual([
    expect.stringContaining("Launcher"),
    expect.stringContaining(name),
  ]);
  expect([await session.clearObstruction(slow), await session.clearObstruction(failedAttempt())]).toEqual([
    name,
    undefined,
  ]);
});

test.each([APP, `${APP}:remote`, TESTS])("a dialog about %s is no excuse, and is left alone", async (process) => {
  const { session, device, failedAttempt } = await prepared();
  device.inject({ type: "crashDialog", process });
  expect([await session.clearObstruction(failedAttempt()), toolCalls(device)]).toEqual([undefined, []]);
});

test("a PIN is reported once, tried once, and is no excuse", async () => {
  const { session, device, failedAttempt, warnings } = await prepared({ locked: "pin" });
  const calls = toolCalls(device).length;
  const attempt = failedAttempt();
  expect([await session.clearObstruction(attempt), attempt.hint]).toEqual([
    undefined,
    expect.stringContaining("could not"),
  ]);
  expect([warnings, toolCalls(device).length]).toEqual([[expect.stringContaining("PIN")], calls]);
});

test("a thousand failures at once share a look, and a lost device is no excuse", async () => {
  const { session, device, failedAttempt } = await prepared();
  const looks = () => device.commands.filter((command) => command.endsWith("dumpsys window")).length;
  const before = looks();
  await Promise.all(Array.from({ length: 1000 }, () => session.clearObstruction(failedAttempt())));
  device.unplug();
  expect([looks() - before, await session.clearObstruction(failedAttempt())]).toEqual([1, undefined]);
});

test.each([
  [
    "com.google.android.permissioncontroller/com.android.permissioncontroller.permission.ui.GrantPermissionsActivity",
    false,
  ],
  [`${APP}/${APP}.Main`, true],
  ["PopupWindow:3f2a1c0", false],
  ["NotificationShade", false],
])("%s with the focus is no obstruction", (title, keyguard) => {
  const dump = `  mAwake=true\n  isKeyguardShowing=${keyguard}\n  mCurrentFocus=Window{5cad050 u0 ${title}}\n`;
  expect(obstructionIn(dump)).toBeUndefined();
});
