import { createHash } from "node:crypto";
import { describe, expect, it } from "vitest";
import { buildApk } from "../support/apk.js";
import { deviceWith, instrument, out, startedTests } from "./support.js";

const CAMERA = "android.permission.CAMERA";

function install(device, manifest, flags = "") {
  device.writeFile(
    "/data/local/tmp/a.apk",
    manifest ? buildApk({ package: "app", versionCode: 5, ...manifest }) : "junk",
  );
  return out(device, `pm install ${flags} /data/local/tmp/a.apk 2>&1`);
}

describe("installing", () => {
  it.each([
    [{ testOnly: true }, {}, "Failure [INSTALL_FAILED_TEST_ONLY: "],
    [{ minSdk: 35 }, {}, "Failure [INSTALL_FAILED_OLDER_SDK: "],
    [{ abis: ["mips"] }, {}, "Failure [INSTALL_FAILED_NO_MATCHING_ABIS: "],
    [{ split: "config.en" }, {}, "Failure [INSTALL_FAILED_INVALID_APK: "],
    [undefined, {}, "Failure [INSTALL_PARSE_FAILED_NOT_APK: "],
    [{}, { app: { versionCode: 6 } }, "Update version code 5 is older than current 6]"],
    [{}, { app: { signer: "release" } }, "Failure [INSTALL_FAILED_UPDATE_INCOMPATIBLE: "],
    [{}, { device: { apiLevel: 21 } }, "\tpkg: /data/local/tmp/a.apk\nFailure [INSTALL_FAILED_ALREADY_EXISTS]\n"],
    [{}, { device: { installFailure: "INSTALL_FAILED_USER_RESTRICTED" } }, "Failure [INSTALL_FAILED_USER_RESTRICTED]"],
  ])("refuses %j with %j", async (manifest, options, failure) => {
    expect(await install(await deviceWith([], options), manifest)).toContain(failure);
  });

  it("refuses a flag that is too new", async () => {
    expect(await install(await deviceWith([], { device: { apiLevel: 22 } }), {}, "-r -g")).toBe(
      "Error: Unknown option: -g\n",
    );
  });

  it("stores the bytes, and grants runtime permissions until the data is cleared", async () => {
    const device = await deviceWith([]);
    expect(await install(device, { permissions: [CAMERA, "android.permission.INTERNET"] }, "-g")).toBe("Success\n");
    const path = (await out(device, "pm path app")).trim().replace("package:", "");
    const digest = createHash("md5").update(device.readFile("/data/local/tmp/a.apk")).digest("hex");
    expect(await out(device, `md5sum ${path}`)).toBe(`${digest}  ${path}\n`);
    expect(device.grantedPermissions("app")).toEqual([CAMERA]);
    expect(await out(device, "pm clear app; dumpsys package app")).toContain(`${CAMERA}: granted=false`);
    expect((await device.shell(`pm grant app ${CAMERA}`)).exitCode).toBe(0);
    expect((await device.shell("pm grant app android.permission.INTERNET")).stderr).toContain("not a changeable");
  });

  it("takes the instrumentation from the APK and the tests from the scenario", async () => {
    const device = await deviceWith([{ name: "p.A", tests: ["t"] }], { device: { packages: ["app"] } });
    await install(device, { package: "app.test", instrumentation: [{ name: ".Custom", targetPackage: "app" }] });
    expect(await out(device, "pm list instrumentation app")).toBe("instrumentation:app.test/.Custom (target=app)\n");
    expect(startedTests(await instrument(device, "", "app.test/.Custom"))).toEqual(["p.A#t"]);
  });

  it("gives a preinstalled package bytes that follow its tests", async () => {
    const bytes = async (tests) => {
      const device = await deviceWith([{ name: "p.A", tests }]);
      return device.readFile(device.files.find((path) => path.includes("/app.test-"))).toString();
    };
    expect(await bytes(["a"])).toBe(await bytes(["a"]));
    expect(await bytes(["a"])).not.toBe(await bytes(["b"]));
  });
});
