import type { Phone } from "../system/phone.js";

const NO_PERMISSIONS = "no permissions (missing udev rules?); see [http://developer.android.com/tools/device.html]";

const REFUSALS: Record<string, string> = {
  offline: "device offline",
  unauthorized: [
    "device unauthorized.",
    "This adb server's $ADB_VENDOR_KEYS is not set",
    "Try 'adb kill-server' if that seems wrong.",
    "Otherwise check for a confirmation dialog on your device.",
  ].join("\n"),
  authorizing: "device still authorizing",
  connecting: "device still connecting",
  "no permissions": "insufficient permissions for device",
};

export function transportIdOf(phone: Phone, phones: Phone[]): number {
  return phones.indexOf(phone) + 1;
}

export function listDevices(phones: Phone[], long: boolean): string {
  const line = (phone: Phone) => {
    const { state } = phone.link;
    if (!state) return "";
    const stateText = state === "no permissions" ? NO_PERMISSIONS : state;
    if (!long) return `${phone.serial}\t${stateText}\n`;
    const id = transportIdOf(phone, phones);
    const usb = isLocal(phone) ? "" : ` usb:1-${id}`;
    const product = ` product:fake_phone model:${phone.model.replace(/\W/g, "_")} device:fake`;
    return `${phone.serial.padEnd(22)} ${stateText}${usb}${state === "device" ? product : ""} transport_id:${id}\n`;
  };
  return phones.map(line).join("");
}

function isLocal({ serial }: Phone): boolean {
  return serial.startsWith("emulator-") || serial.includes(":");
}

/** `selector` is `any`, `usb`, `local`, `serial:S` or `id:N`. Text is the reason why no device can be used. */
export function pickDevice(phones: Phone[], selector: string): Phone | string {
  const [, kind = selector, value] = /^(serial|id):(.*)$/s.exec(selector) ?? [];
  const [phone, second] = phones.filter((each) => {
    if (!each.link.state) return false;
    if (kind === "serial") return each.serial === value;
    if (kind === "id") return transportIdOf(each, phones) === Number(value);
    return kind === "any" || isLocal(each) === (kind === "local");
  });
  if (second) return "more than one device/emulator";
  if (phone) return REFUSALS[phone.link.state ?? ""] ?? phone;
  if (kind === "id") return `no device with transport id '${value}'`;
  return kind === "serial" ? `device '${value}' not found` : "no devices/emulators found";
}
