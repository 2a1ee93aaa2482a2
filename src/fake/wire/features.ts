/** The first API level with each feature that the fake implements. */
const FEATURES = { shell_v2: 24, cmd: 24, stat_v2: 26, fixed_push_mkdir: 29, abb_exec: 29 };

export function featuresOf(api: number): string[] {
  return Object.entries(FEATURES).flatMap(([feature, since]) => (api >= since ? [feature] : []));
}

/** The largest transport packet, which also bounds a service's name and so a command's length. */
export function maxPayloadOf(api: number): number {
  return api >= 28 ? 1024 * 1024 : api >= 24 ? 256 * 1024 : 4096;
}
