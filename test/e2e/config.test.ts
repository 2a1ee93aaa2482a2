import { expect, test } from "vitest";
import { workspace } from "../support/cli.js";
import { stage } from "../support/fake-run.js";

const CONFIG = `out: from-file
runner-arg: { version: 1.10, who: file, kept: yes }
presets:
  ci:
    out: from-preset
    runnerArgs: { who: preset }
`;

test("flags beat the environment, which beats a preset, which beats the file; paths start at the file", async () => {
  const { fake, device } = await stage({ A: ["a"] });
  const { instr, results } = workspace({
    "instr.config.yaml": Buffer.from(`\ufeff${CONFIG.replaceAll("\n", "\r\n")}`, "utf16le"),
    "sub/x": "",
  });
  const env = { ADB_SERVER_SOCKET: `tcp:${fake.address}` };
  const withVariables = { ...env, INSTR_PRESET: "ci", INSTR_OUT: "from-env", INSTR_RUNNER_ARG: "who=env" };
  await instr(["run"], { env, folder: "sub" });
  await instr(["run", "--preset", "ci"], { env });
  await instr(["run"], { env: withVariables });
  await instr(["run", "--out", "from-flag", "-e", "who=flag"], { env: withVariables });
  expect(["file", "preset", "env", "flag"].map((source) => results(`from-${source}`).exitCode)).toEqual([0, 0, 0, 0]);
  expect(device.launches.map(({ args }) => args)).toMatchObject(
    ["file", "preset", "env", "flag"].map((who) => ({ who, version: "1.10", kept: "yes" })),
  );
});

test("ANDROID_SERIAL and adb's variables beat the file, and --fake sets them all aside", async () => {
  const { fake } = await stage({ A: ["a"] }, { devices: [{}, {}] });
  const { instr, results } = workspace({
    "instr.config.json": { device: "emulator-5554", adb: "not an address", test: [] },
  });
  const env = {
    ANDROID_SERIAL: "emulator-5556",
    ANDROID_ADB_SERVER_ADDRESS: "localhost",
    ANDROID_ADB_SERVER_PORT: fake.address.split(":")[1],
  };
  await instr(["run"], { env });
  expect(results().devices).toMatchObject([{ serial: "emulator-5556" }]);
  expect((await instr(["run", "--fake", "OrderDao"], { env })).code).toBe(0);
});

test.each([
  [
    "instr.config.yaml",
    "out: x\nretrys: 2\n",
    /instr.config.yaml:2: there is no option "retrys".\n {2}Did you mean "retries"/,
  ],
  ["instr.config.yaml", "presets:\n  ci:\n    test-timeout: 90\n", /yaml:3: test-timeout is "90".*\n.*with a unit/],
  ["instr.config.yaml", "isolate: clas\n", /yaml:1: isolate is "clas".*\n.*none, class, test/],
  ["instr.config.json", '{\n  "retries": 1,\n  "matrix": "maybe"\n}', /json:3: matrix is "maybe"/],
  ["instr.config.json", '{\n  "retries": [1\n}', /json:3: the config file is not valid/],
  ["instr.config.yaml", "out: x\nshard: 9/8\n", /yaml:2: shard is "9\/8"/],
  ["instr.config.yaml", "no-logcat: true\n", /Did you mean "logcat: false"/],
  ["instr.config.yaml", "- a\n", /has to be keys with values/],
])("%s holding %j is refused by its line", async (name, text, message) => {
  expect(await workspace({ [name]: text }).instr(["run", "--fake"])).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(message),
  });
});

test("an unknown preset or a wrong variable is named", async () => {
  const { instr } = workspace({ "instr.config.yaml": CONFIG });
  expect((await instr(["run", "--fake", "--preset", "cii"])).stderr).toContain("Its presets: ci.");
  expect((await instr(["run", "--fake"], { env: { INSTR_RETRIES: "x" } })).stderr).toContain('INSTR_RETRIES is "x"');
});
