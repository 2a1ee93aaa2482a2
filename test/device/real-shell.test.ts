import { spawnSync } from "node:child_process";
import { chmodSync, symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { describe, expect, test } from "vitest";
import { Device } from "../../src/device/device.js";
import { installedDigests } from "../../src/device/packages.js";
import { findPrivateFiles } from "../../src/device/private-files.js";
import { writeFile } from "../support/gradle-project.js";
import { tool } from "../support/needs.js";
import { tempFolder } from "../support/temp.js";

/** A device whose shell is the real mksh, as Android's is, in a folder of its own and with these scripts as programs. */
function deviceIn(cwd, programs) {
  const bin = tempFolder();
  symlinkSync(tool("mksh"), join(bin, "sh"));
  for (const [name, script] of Object.entries(programs))
    chmodSync(writeFile(join(bin, name), `#!/bin/sh\n${script}\n`), 0o755);
  const env = { PATH: bin + delimiter + process.env.PATH };
  const shell = async (command) => spawnSync("mksh", ["-c", command], { cwd, env, encoding: "utf8" });
  return new Device({ serial: "d", server: {}, shell }, { apiLevel: 34, fake: true }, "");
}

describe.skipIf(process.platform !== "linux" || !tool("mksh"))("in the real mksh", () => {
  test("a folder is listed whatever its names are, without following links", async () => {
    const cwd = tempFolder();
    const names = [".hidden", "..more", "a b/$(false) 'q'", "line\nbreak", "*", "-n", "back\\nslash", "{a,b}/[x]", "ü"];
    for (const name of names) writeFile(join(cwd, "files", name), "123");
    symlinkSync(cwd, join(cwd, "files", "loop"));
    const device = deviceIn(cwd, { "run-as": 'shift; exec "$@"' });
    const find = (path) => findPrivateFiles(device, { packageName: "p", user: "0" }, path);
    const files = await find("files");
    expect(files.map(({ segments }) => segments.join("/")).sort()).toEqual(names.sort());
    expect(files.map(({ version }) => version)).toEqual(names.map(() => expect.stringMatching(/^3,\d+$/)));
    expect([(await find(".")).length, await find("none")]).toEqual([names.length, []]);
  });

  test("a package's APKs are hashed in the call that finds them", async () => {
    const cwd = tempFolder();
    const paths = ["~~a==/p-b==/base.apk", "~~a==/p-b==/split_en.apk"].map((name, index) =>
      writeFile(join(cwd, name), "ab"[index]),
    );
    const device = deviceIn(cwd, { pm: paths.map((path) => `echo 'package:${path}'`).join("\n") });
    expect(await installedDigests(device, "p")).toEqual([
      "0cc175b9c0f1b6a831c399e269772661",
      "92eb5ffee6ae2fec3ad71c777531578f",
    ]);
  });
});
