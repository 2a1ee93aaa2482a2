const RUNTIME_PERMISSIONS_BY_API = {
  23: `CAMERA RECORD_AUDIO BODY_SENSORS ACCESS_FINE_LOCATION ACCESS_COARSE_LOCATION READ_EXTERNAL_STORAGE
    WRITE_EXTERNAL_STORAGE READ_CONTACTS WRITE_CONTACTS GET_ACCOUNTS READ_CALENDAR WRITE_CALENDAR READ_PHONE_STATE
    CALL_PHONE READ_CALL_LOG WRITE_CALL_LOG SEND_SMS RECEIVE_SMS READ_SMS`,
  29: "ACCESS_BACKGROUND_LOCATION ACCESS_MEDIA_LOCATION ACTIVITY_RECOGNITION",
  31: "BLUETOOTH_SCAN BLUETOOTH_CONNECT BLUETOOTH_ADVERTISE",
  33: "POST_NOTIFICATIONS NEARBY_WIFI_DEVICES READ_MEDIA_IMAGES READ_MEDIA_VIDEO READ_MEDIA_AUDIO",
};

const RUNTIME_SINCE = new Map<string, number>(
  Object.entries(RUNTIME_PERMISSIONS_BY_API).flatMap(([api, names]) =>
    names.split(/\s+/).map((name) => [`android.permission.${name}`, Number(api)] as const),
  ),
);

/** Whether the permission must be granted at run time; all others come with the install. */
export function isRuntimePermission(permission: string, api: number): boolean {
  return api >= (RUNTIME_SINCE.get(permission) ?? Infinity);
}
