import type { Kernel } from "./kernel.js";

const RELEASES = "4.1 4.2 4.3 4.4 4.4W 5.0.2 5.1.1 6.0 7.0 7.1.1 8.0.0 8.1.0 9 10 11 12 12 13 14 15 16".split(" ");
const FIRST_RELEASE_API = 16;

export function fingerprintOf({ api }: Kernel): string {
  return `instr/fake_phone/fake:${releaseOf(api)}/FAKE.${api}/1:userdebug/test-keys`;
}

function releaseOf(api: number): string {
  return RELEASES[api - FIRST_RELEASE_API] ?? String(api - 20);
}

export function propertiesOf(phone: Kernel): Map<string, string> {
  const emulator = phone.serial.startsWith("emulator-");
  const properties = {
    "init.svc.bootanim": phone.booted ? "stopped" : "running",
    "persist.sys.locale": "en-US",
    "persist.sys.timezone": "GMT",
    "ro.build.characteristics": emulator ? "emulator" : "default",
    "ro.build.fingerprint": fingerprintOf(phone),
    "ro.build.type": "userdebug",
    "ro.build.version.codename": "REL",
    "ro.build.version.release": releaseOf(phone.api),
    "ro.build.version.sdk": phone.api,
    "ro.debuggable": 1,
    "ro.instr.fake": 1,
    "ro.product.brand": "instr",
    "ro.product.cpu.abi": phone.abis[0] ?? "",
    "ro.product.cpu.abilist": phone.abis.join(","),
    "ro.product.device": "fake",
    "ro.product.manufacturer": "instr",
    "ro.product.model": phone.model,
    "ro.product.name": "fake_phone",
    "ro.serialno": phone.serial,
    "ro.sf.lcd_density": 440,
    ...(emulator && { "ro.kernel.qemu": 1 }),
    ...(phone.booted && { "dev.bootcomplete": 1, "sys.boot_completed": 1 }),
    ...phone.spec.properties,
  };
  const entries = Object.entries(properties).sort(([a], [b]) => (a < b ? -1 : 1));
  return new Map(entries.map(([name, value]) => [name, String(value)]));
}
