import type { Limits } from "../adb/connection.js";
import type { PackageState } from "../dumpsys/package.js";
import type { Device } from "./device.js";
import { reasonIn } from "./refusal.js";

/** Up to API 27 each call of `pm` starts a Java process. */
const CALLS_AT_ONCE = 4;
/** Android's own runtime permissions up to API 28. Later dumps say which they are. */
export const OLD_RUNTIME_PERMISSIONS = `CAMERA RECORD_AUDIO BODY_SENSORS ACCESS_FINE_LOCATION ACCESS_COARSE_LOCATION
  READ_EXTERNAL_STORAGE WRITE_EXTERNAL_STORAGE READ_CONTACTS WRITE_CONTACTS GET_ACCOUNTS READ_CALENDAR WRITE_CALENDAR
  READ_PHONE_STATE READ_PHONE_NUMBERS CALL_PHONE ANSWER_PHONE_CALLS ACCEPT_HANDOVER READ_CALL_LOG WRITE_CALL_LOG USE_SIP
  PROCESS_OUTGOING_CALLS SEND_SMS RECEIVE_SMS READ_SMS RECEIVE_WAP_PUSH RECEIVE_MMS READ_CELL_BROADCASTS`
  .split(/\s+/)
  .map((name) => `android.permission.${name}`);
/** What `pm` says of a permission that is not a user's to give. */
const NOT_CHANGEABLE = /not a changeable|Unknown permission|has not requested|fixed permission|managed by role/i;

/** The permissions that a package lacks, as far as `pm grant` might give them. */
export function missingPermissions({ requested = [], granted, denied }: PackageState, apiLevel: number): string[] {
  if (apiLevel < 23) return [];
  if (apiLevel >= 29) return denied;
  const mayBeRuntime = (name: string) =>
    !name.startsWith("android.permission.") || OLD_RUNTIME_PERMISSIONS.includes(name);
  return [...new Set([...denied, ...requested.filter((name) => mayBeRuntime(name) && !granted.includes(name))])];
}

export interface PermissionChange {
  verb: "grant" | "revoke";
  packageName: string;
  permissions: readonly string[];
  user: string;
}

/** Returns the reason if the device refused. */
export async function changePermissions(
  device: Device,
  { verb, packageName, permissions, user }: PermissionChange,
  limits?: Limits,
): Promise<string | undefined> {
  const queue = [...permissions];
  let refusal: string | undefined;
  const work = async () => {
    for (let permission = queue.shift(); permission; permission = queue.shift()) {
      const reply = await device.text(["pm", verb, "--user", user, packageName, permission], limits);
      if (/Exception|Error|Fail/.test(reply) && !NOT_CHANGEABLE.test(reply)) refusal ??= reasonIn(reply);
    }
  };
  await Promise.all(Array.from({ length: CALLS_AT_ONCE }, work));
  return refusal;
}
