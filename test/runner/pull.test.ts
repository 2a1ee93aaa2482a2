import { describe, expect, test } from "vitest";
import { APP, stage } from "../support/fake-run.js";
import { deviceWarnings } from "../support/session.js";

const DATA = `/data/data/${APP}`;
const EXTERNAL = `/sdcard/Android/data/${APP}`;
const pulled = ({ artifacts }, read) =>
  artifacts.flatMap(({ kind, label, path }) => (kind === "file" ? `${label}=${read(path)}` : [])).sort();

describe.each([21, 23, 34])("on API %d", (apiLevel) => {
  test.each([`${EXTERNAL}/files/shots`, `${DATA}/files/shots`, "files/shots"])(
    "--pull %s keeps what each wipe would take",
    async (path) => {
      const folder = path.startsWith("/") ? path : `${DATA}/${path}`;
      const tests = ["a", "b", "c"].map((name) => ({ name, files: { [`${folder}/shot.txt`]: name } }));
      const { run, read } = await stage(
        { A: tests },
        { devices: [{ apiLevel, files: { [`${folder}/old.txt`]: "old" } }] },
      );
      const result = await run({ isolate: "test", clearData: true, pull: path });
      expect([pulled(result, read), deviceWarnings(result)]).toEqual([
        ["a", "b", "c"].map((name) => `shots/shot.txt=${name}`),
        [],
      ]);
    },
  );

  test("--pull reaches private files, whatever their names and bytes", async () => {
    const names = [".hidden", "a b/$(reboot) 'q'", "line\nbreak", "*", "-rf", "back\\nslash"];
    const files = Object.fromEntries(names.map((name) => [`${DATA}/files/${name}`, "1\n2\r\n"]));
    const { run, read } = await stage(
      { A: ["a"] },
      { devices: [{ apiLevel, files: { ...files, [`${DATA}/one.db`]: "db" } }] },
    );
    const result = await run({ pull: [`/data/user/0/${APP}/files/`, "one.db"] });
    expect([pulled(result, read), result.warnings]).toEqual([
      [...names.map((name) => `files/${name}=1\n2\r\n`), "one.db=db"].sort(),
      [],
    ]);
  });

  test.each(["/sdcard/out", `${DATA}/out`])("--pull-new takes from %s only what this run wrote", async (folder) => {
    const files = { [`${folder}/old`]: "old", [`${folder}/rewritten`]: "old" };
    const written = { [`${folder}/new`]: "new", [`${folder}/rewritten`]: "again" };
    const { run, read } = await stage({ A: [{ name: "a", files: written }] }, { devices: [{ apiLevel, files }] });
    expect(pulled(await run({ pull: folder, pullNew: true }), read)).toEqual(["out/new=new", "out/rewritten=again"]);
  });
});

test("what was written before a lost link is still this run's", async () => {
  const tests = [
    { name: "a", files: { "/sdcard/out/a": "A", "own.txt": "O" } },
    { name: "b", durationMs: 50 },
  ];
  const faults = [{ type: "disconnect", atTest: "A#b", returnsAfterMs: 50 }];
  const { run, read } = await stage({ A: tests }, { devices: [{ faults }] });
  expect(pulled(await run({ pull: "/sdcard/out", pullNew: true }), read)).toEqual(["out/a=A", "own.txt=O"]);
});

test.each([
  [false, [], [expect.stringContaining("package not debuggable")]],
  [true, ["f=F"], []],
])("an app that is not debuggable opens only to root (%s)", async (root, files, warnings) => {
  const devices = [{ root, files: { [`${DATA}/f`]: "F" } }];
  const { run, read } = await stage({ A: ["a"] }, { devices, app: { debuggable: false } });
  const result = await run({ pull: `${DATA}/f` });
  expect([pulled(result, read), result.warnings]).toEqual([files, warnings]);
});
