import { spawnSync } from "node:child_process";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { tool } from "../support/needs.js";
import { tempFolder } from "../support/temp.js";
import { deviceWith, out } from "./support.js";

describe.skipIf(!tool("mksh"))("the shell, beside mksh", () => {
  async function comparer() {
    const device = await deviceWith([]);
    const cwd = tempFolder();
    return async (script) => {
      const real = spawnSync("mksh", ["-c", script], {
        cwd,
        encoding: "utf8",
        env: { PATH: process.env.PATH, HOME: "/" },
        timeout: 10_000,
      });
      const fake = await device.shell(`cd /sdcard/Download\n${script}`);
      expect({ stdout: fake.stdout, ok: fake.exitCode === 0 }, script).toEqual({
        stdout: real.stdout,
        ok: real.status === 0,
      });
    };
  }

  it("splits any mix of quotes, escapes and expansions into the same words", async () => {
    const compare = await comparer();
    const loose = fc.constantFrom(
      ..."q7é #=,.-/%[]*?",
      "\\ ",
      "\\'",
      '\\"',
      "\\\\",
      "\\$",
      "'",
      '"',
      "$V ",
      "$(echo q  7)",
      "{q,7}",
      " $NONE ",
    );
    const anything = fc.string({ unit: fc.constantFrom(...'q \n\t;&|<>()$`\\"#*~é😀'), maxLength: 6 });
    const quoted = anything.map((text) => ` '${text}'`);
    const escaped = anything.map((text) => ` "${text.replace(/["$`\\]/g, "\\$&")}"`);
    // A stray quote would expose the operators in quoted text, so the two kinds stay apart.
    const words = fc.oneof(fc.array(loose, { maxLength: 10 }), fc.array(fc.oneof(quoted, escaped), { maxLength: 4 }));
    const property = fc.asyncProperty(words, (parts) => compare(`V=' q  7'; printf '<%s>' - q${parts.join("")}`));
    await fc.assert(property, { numRuns: 300 });
  });

  it.each([
    "echo a; false && echo b || echo c; echo $?",
    "echo a | cat | grep a; ! echo b | grep -q c",
    "X=1; (X=2; echo $X); { X=3; }; echo \"$X\" '$X' `echo y`",
    "echo one > f; echo two >> f; cat < f; cat nothing 2>/dev/null; echo $?",
    "(echo a >&2) 2>&1 | wc -l",
    "touch a.x b.x c.y; for f in *.x '*'.x; do echo $f; done",
    "if [ -d . ]; then echo yes; elif true; then echo maybe; else echo no; fi",
    "exec echo last; echo never",
    "echo before; exit 3; echo after",
    "echo method(Class)",
    "echo a;; echo b",
    "echo a && ",
    "echo a#b #c",
    "echo 'a\\tb' $'c\\x41' ~ x~",
  ])("runs %s alike", async (script) => {
    expect.hasAssertions();
    await (await comparer())(script);
  });
});

describe("programs", () => {
  it.each([
    ["md5 /sdcard/f", 22, 23],
    ["md5sum /sdcard/f", 23, 22],
    ["sha256sum /sdcard/f", 26, 25],
    ["cmd package path app", 24, 23],
    ["wm dismiss-keyguard", 23, 22],
    ["logcat -d --pid=1", 24, 23],
    ["logcat -d -v epoch", 24, 23],
    ["appops set app MANAGE_EXTERNAL_STORAGE allow", 30, 29],
  ])("has %s on API %i but not on %i", async (command, has, lacks) => {
    const run = async (apiLevel) =>
      (await deviceWith([], { device: { apiLevel, files: { "/sdcard/f": "" } } })).shell(command);
    expect(await run(has)).toMatchObject({ exitCode: 0, stderr: "" });
    expect((await run(lacks)).exitCode).not.toBe(0);
  });

  it("keeps an app's files from the shell, but not from run-as", async () => {
    const device = await deviceWith([], { device: { files: { "/data/data/app/files/a": "secret" } } });
    expect((await device.shell("cat /data/data/app/files/a")).stderr).toContain("Permission denied");
    expect(await out(device, "run-as app cat files/a")).toBe("secret");
    expect((await device.shell("run-as nope ls")).stderr).toBe("run-as: unknown package: nope\n");
    expect(await out(device, "pm clear app; run-as app ls")).toBe("Success\n");
  });

  it("lists, finds and removes files, and runs out of space", async () => {
    const device = await deviceWith([], { device: { freeBytes: 4 } });
    await device.shell("mkdir -p /sdcard/a/b && echo hi > /sdcard/a/b/c");
    expect(await out(device, "find /sdcard/a -type f; ls -R /sdcard/a")).toBe(
      "/sdcard/a/b/c\n/sdcard/a:\nb\n\n/sdcard/a/b:\nc\n",
    );
    expect((await device.shell("echo more > /sdcard/d")).stderr).toContain("No space left on device");
    expect(await out(device, "rm -rf /sdcard/a; echo fit > /sdcard/d; cat /sdcard/d")).toBe("fit\n");
  });

  it("reads and writes settings", async () => {
    const device = await deviceWith([], { device: { settings: { "secure/a": 1 } } });
    const script = "settings put global b 0; settings delete secure a; settings get secure a";
    expect(await out(device, script)).toBe("Deleted 1 rows\nnull\n");
    expect(device.getSetting("b")).toBe("0");
  });

  it("queries a content provider, and exits with 0 when there is none", async () => {
    const rows = [
      { _id: 1, name: "Tea" },
      { _id: 2, name: null },
    ];
    const device = await deviceWith([], { app: { providers: { "content://app/items": rows } } });
    expect(await out(device, "content query --uri content://app/items --where _id=2")).toBe(
      "Row: 0 _id=2, name=NULL\n",
    );
    expect(await device.shell("content query --uri content://nope/x")).toMatchObject({ exitCode: 0, stdout: "" });
  });

  it.each([
    ["kill -2 PID", true],
    ["kill -HUP PID", true],
    ["kill PID", false],
    ["kill -2 PID; kill -2 PID", false],
  ])("after %s, whether the recording is finished is %s", async (command, finished) => {
    const device = await deviceWith([]);
    const recording = device.shell("exec screenrecord /sdcard/a.mp4");
    await expect.poll(() => device.processes[0]?.name).toBe("screenrecord");
    await device.shell(command.replaceAll("PID", device.processes[0].pid));
    await recording;
    expect(device.readFile("/sdcard/a.mp4").includes("moov")).toBe(finished);
  });

  it("gives a thread dump only where a device would", async () => {
    const script = "am start app; P=$(pidof app); kill -3 $P; run-as app kill -3 $P; cat /data/anr/*; debuggerd -j $P";
    const run = async (device) => (await deviceWith([], { device })).shell(script);
    const modern = await run({});
    expect(modern.stderr).toMatch(/Operation not permitted.*Permission denied.*root is required/s);
    expect(modern.stdout).not.toContain('"main"');
    expect((await run({ root: true })).stdout).toContain('"main" prio=5');
  });
});
