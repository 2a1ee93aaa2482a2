import { InstrError } from "../model/errors.js";

const MAX_REASON_CHARS = 1000;
const COMPLAINT = /^(emulator: )?(ERROR|FATAL|PANIC)\b|^CPU acceleration status|^qemu-system\S*: /;
const LABEL = /^(emulator: )?(ERROR|FATAL|PANIC|WARNING|INFO) *[|:] */;

export const ACCELERATION_REMEDY =
  "On Linux, give this user access to /dev/kvm; a CI machine needs nested virtualization. `emulator -accel-check` tests it.";

const REMEDIES: [RegExp, string][] = [
  [/hardware acceleration|CPU acceleration status|\/dev\/kvm|hypervisor/i, ACCELERATION_REMEDY],
  [/Unknown AVD name/, "See the names with `emulator -list-avds`."],
  [
    /-read-only|same AVD|another emulator instance/i,
    "Close the emulator that has this AVD open: copies can share it only if all are read-only.",
  ],
  [
    /AVD system path|kernel file|system image/i,
    "Install the AVD's system image with sdkmanager, and set ANDROID_HOME to that SDK.",
  ],
  [/CPU Architecture/i, "Use an AVD whose system image is for this machine's CPU."],
  [/enough (disk )?space/i, "Free some disk space, or lower disk.dataPartition.size in the AVD's config.ini."],
  [/shared libraries/, "Install the library that it names."],
];

/** `what` went wrong, with the emulator's own complaints, or else its last words. */
export function explainEmulator(what: string, output: readonly string[], otherwise: string): InstrError {
  const complaints = output.filter((line) => COMPLAINT.test(line));
  const telling = (complaints.length > 0 ? complaints : output.slice(-3)).map((line) => line.replace(LABEL, "").trim());
  const reason = [...new Set(telling)].join(" ").slice(-MAX_REASON_CHARS);
  const remedy = REMEDIES.find(([pattern]) => pattern.test(reason))?.[1];
  return new InstrError(`${what}.${reason && ` It said: ${reason}`}`, remedy ?? otherwise);
}
