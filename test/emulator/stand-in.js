// Plays the SDK's `emulator`, in its words. The AVD's name says what happens; one that boots is a fake device.
import { appendFileSync } from "node:fs";
import { connect } from "node:net";
import { serveDevices } from "../../dist/fake.js";

const args = process.argv.slice(2);
const valueAfter = (flag) => args[args.indexOf(flag) + 1];

function end(code, ...lines) {
  console.log(lines.join("\n"));
  process.exit(code);
}

if (args[0] === "-list-avds")
  end(0, "INFO    | Storing crashdata in: /tmp/emu-crash.db", "Pixel", "Slow", "NoKvm", "Stuck");
if (args[0] === "-accel-check")
  end(8, "accel:", "8", "/dev/kvm is not found: VT disabled in BIOS or KVM kernel module not loaded", "accel");

const avd = valueAfter("-avd");
const port = Number(valueAfter("-port")) + 1;
appendFileSync(process.env.STAND_IN_LOG, `${JSON.stringify({ pid: process.pid, args })}\n`);
console.log("INFO    | Android emulator version 34.1.20.0 (build_id 11610631) (CL:N/A)");
if (avd === "NoKvm") {
  end(
    1,
    "ERROR   | x86_64 emulation currently requires hardware acceleration!",
    "CPU acceleration status: KVM requires a CPU that supports vmx or svm",
    "More info on configuring VM acceleration on Linux:",
  );
}
if (avd === "Stuck") console.log("ERROR   | detected a hanging thread 'QEMU2 main loop'. No response for 15000 ms");

const device = {
  model: avd,
  bootMs: { Slow: "1500ms", Stuck: "1h" }[avd] ?? 50,
  properties: { "ro.boot.qemu.avd_name": avd },
};
const tests = ["a", "b", "c", "d"].map((name) => ({ name, durationMs: Number(process.env.STAND_IN_TEST_MS ?? 0) }));
const packages = [{ name: "com.example" }, { name: "com.example.test", classes: [{ name: "com.example.A", tests }] }];
await serveDevices({ devices: [device], packages }, { port });

// Only ever to the server that it is told of.
const request = `host:emulator:${port}`;
connect(Number(process.env.ANDROID_ADB_SERVER_PORT), "127.0.0.1")
  .on("error", () => {})
  .end(request.length.toString(16).padStart(4, "0") + request);
