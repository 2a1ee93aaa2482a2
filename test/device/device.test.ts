import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { describeDevice, parseProperties } from "../../src/device/device.js";
import { explainInstallFailure } from "../../src/device/install-failures.js";
import { supplied } from "../support/needs.js";

const captures = supplied("INSTR_CAPTURES");

test.skipIf(!captures)("a real phone's properties describe it", () => {
  const properties = parseProperties(readFileSync(join(captures, "misc", "getprop-pixel5-api30.txt"), "utf8"));
  expect(describeDevice("id", "serial", properties)).toMatchObject({
    model: "Pixel 5",
    apiLevel: 30,
    release: "11",
    abis: ["arm64-v8a", "armeabi-v7a", "armeabi"],
    emulator: false,
    fake: false,
  });
});

test.each([
  [
    "Failure [INSTALL_FAILED_VERSION_DOWNGRADE: Downgrade detected]",
    "the installed p has a higher version code (INSTALL_FAILED_VERSION_DOWNGRADE)",
    /--reinstall/,
  ],
  [
    "\tpkg: /data/local/tmp/x.apk\nFailure [INSTALL_FAILED_OLDER_SDK]",
    "it needs API 26 and the device has 21 (INSTALL_FAILED_OLDER_SDK)",
    /newer device/,
  ],
  [
    "Failure [INSTALL_PARSE_FAILED_NO_CERTIFICATES: x]",
    "it is not signed (INSTALL_PARSE_FAILED_NO_CERTIFICATES)",
    /sign it/,
  ],
  ["java.io.IOException: Requested internal only, but not enough space", "its storage is full", /Free some space/],
  ["Failure [INSTALL_FAILED_NEW_THING: some [detail]]", "some [detail] (INSTALL_FAILED_NEW_THING)", /logcat/],
])("the install reply %j is explained", (reply, reason, remedy) => {
  const error = explainInstallFailure(
    { id: "d", apiLevel: 21, abis: [] },
    "a.apk",
    { packageName: "p", minSdk: 26 },
    reply,
  );
  expect([error.message, error.remedy]).toEqual([`d refused a.apk: ${reason}.`, expect.stringMatching(remedy)]);
});
