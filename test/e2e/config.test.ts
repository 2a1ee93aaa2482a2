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

test("a wrong config file is refused with its line and a remedy", async () => {
  expect(await workspace({ "instr.config.yaml": "out: x\nretrys: 2\n" }).instr(["run", "--fake"])).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/instr.config.yaml:2: there is no option "retrys".\n {2}Did you mean "retries"/),
  });
});

test("init writes a config file that works, and replaces neither a config nor a file that is not its own", async () => {
  const { instr, read } = workspace({ "old/instr.config.json": "{}", "other/instr.schema.json": "{}" });
  await instr(["init"]);
  expect(JSON.parse(read(/\$schema=(.*)/.exec(read("instr.config.yaml"))[1])).properties).toHaveProperty("retries");
  expect((await instr(["devices", "--fake"])).code).toBe(0);
  expect((await instr(["init"], { folder: "old" })).stdout).toContain('"$schema": "./instr.schema.json"');
  expect((await instr(["init"], { folder: "other" })).code).toBe(2);
  expect([read("old/instr.config.json"), read("other/instr.schema.json")]).toEqual(["{}", "{}"]);
});

test("an unknown preset or a wrong variable is named", async () => {
  const { instr } = workspace({ "instr.config.yaml": CONFIG });
  expect((await instr(["run", "--fake", "--preset", "cii"])).stderr).toContain("Its presets: ci.");
  expect((await instr(["run", "--fake"], { env: { INSTR_RETRIES: "x", INSTR_BIAL: "1" } })).stderr).toMatch(
    /Did you mean INSTR_BAIL\?.*INSTR_RETRIES is "x"/s,
  );
});
