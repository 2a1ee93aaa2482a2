import { join, resolve } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { readConfig } from "../../cli/config-file.js";
import { misspeltVariables } from "../../cli/environment.js";
import { findAdb } from "../../src/adb/binary.js";
import { sdkFolders } from "../../src/host/android-sdk.js";
import { UsageError } from "../../src/model/errors.js";
import { many, save } from "../reporters/runs.js";
import { tempFolder } from "../support/temp.js";

const configOf = (name, text) => readConfig(save(tempFolder(), name, text), undefined)[0];

function setEnv(variables) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
}

function refusalOf(read) {
  try {
    return read();
  } catch (error) {
    return error instanceof UsageError ? `${error.message}\n${error.remedy}` : error;
  }
}

describe("a config file", () => {
  test.each([
    ["c.json", '// CI\n{ "retries": 2, /* a\nb */ "device": ["a//b\u00a0/*c*/"] // why\n}'],
    ["c.json", '{"version": 1.0, "retries":\u00a02.0, "device"\u00a0: ["a//b\u00a0/*c*/"],}'],
    ["c.yaml", "retries:\u00a02\u00a0\ndevice\u00a0:\n\u00a0\u00a0-\u00a0a//b\u00a0/*c*/\n"],
    ["c.yaml", "retries: 2.0\rdevice: [a//b\u00a0/*c*/]\r"],
  ])("%s holding %j reads as the clean one", (name, text) => {
    expect(configOf(name, text)).toEqual({ retries: 2, devices: ["a//b\u00a0/*c*/"] });
  });

  test.each([
    ["c.yaml", "out: x\nretrys: 2\n", /c.yaml:2: there is no option "retrys".\nDid you mean "retries"/],
    ["c.yaml", "presets:\n  ci:\n    test-timeout: 90\n", /yaml:3: test-timeout is "90".*\n.*with a unit/],
    ["c.yaml", "isolate: clas\n", /yaml:1: isolate is "clas".*\n.*none, class, test/],
    ["c.json", '{\n  "retries": 1,\n  "matrix": "maybe"\n}', /json:3: matrix is "maybe"/],
    ["c.json", '{\n  "retries": [1\n}', /json:3: the config file is not valid JSON/],
    ["c.json", '/*\n*/ {\n  "retries": 2.5\n}', /json:3: retries is "2.5"/],
    ["c.yaml", "out: x\nshard: 9/8\n", /yaml:2: shard is "9\/8"/],
    ["c.yaml", "no-logcat: true\n", /Did you mean "logcat: false"/],
    ["c.yaml", "- a\n", /has to be keys with values/],
    ["c.yaml", "out: x\nout: y\n", /yaml:2: .*"out" is there twice/],
    ["c.yaml", "out: x\nclass: &a [*a]\n", /yaml:2: .*\*a is inside the value that it stands for/],
  ])("%s holding %j is refused by its line", (name, text, message) => {
    expect(refusalOf(() => configOf(name, text))).toMatch(message);
  });

  test.each([
    ["a huge value", `out: ${"x".repeat(300_000)}`, /larger than the limit of 256 KB/],
    ["60,000 keys", many(60_000, (index) => `k${index}: 1\n`).join(""), /larger than the limit of 256 KB/],
    ["deep nesting", `class: ${"[".repeat(20_000)}${"]".repeat(20_000)}`, /not valid YAML/],
  ])("with %s is refused", (_, text, message) => {
    expect(refusalOf(() => configOf("c.yaml", text))).toMatch(message);
  });

  test.runIf(process.platform !== "win32")("that never ends is refused", () => {
    expect(refusalOf(() => readConfig("/dev/zero", undefined))).toMatch(/larger than the limit of 256 KB/);
  });
});

test("a misspelt variable gets a suggestion, and one that is the user's own does not", () => {
  setEnv({ INSTR_RETIRES: "2", INSTR_NO_LOGCAT: "1", INSTR_URL: "x", INSTR_TARBALL: "x", INSTR_RETRIES: "1" });
  expect(misspeltVariables()).toEqual([
    "INSTR_RETIRES is no option, and is ignored. Did you mean INSTR_RETRIES?",
    "INSTR_NO_LOGCAT is no option, and is ignored. Did you mean INSTR_LOGCAT=false?",
  ]);
});

describe("the Android SDK", () => {
  test.each([
    ["local.properties", "#sdk.dir=old\r\nsdk.dir = my\\ sdk/a\\:\\u00fc\r\n", "my sdk/a:ü"],
    ["android/local.properties", "sdk.dir=../sdk\n", "sdk"],
  ])("is first where %s says", (name, text, expected) => {
    const root = tempFolder();
    save(root, name, text);
    expect(sdkFolders(join(root, "app", "src"), { ANDROID_HOME: "other" }).slice(0, 2)).toEqual([
      resolve(root, expected),
      "other",
    ]);
  });

  test("has adb in its usual folder when nothing names it", () => {
    const home = tempFolder();
    setEnv({ PATH: "", ANDROID_HOME: "", ANDROID_SDK_ROOT: "", HOME: home, LOCALAPPDATA: home });
    expect(findAdb()).toBeUndefined();
    const usual = { win32: "Android/Sdk/platform-tools/adb.exe", darwin: "Library/Android/sdk/platform-tools/adb" };
    const adb = save(home, usual[process.platform] ?? "Android/Sdk/platform-tools/adb", "");
    expect(findAdb()).toBe(adb);
  });
});
