import { type Component, shortName } from "../system/names.js";

export const FLAG_NEW_TASK = 0x10000000;

export interface Intent {
  action?: string;
  categories?: string[];
  data?: string;
  mimeType?: string;
  flags?: number;
  packageName?: string;
  component?: Component;
  hasExtras?: boolean;
}

export const LAUNCHER_INTENT = {
  action: "android.intent.action.MAIN",
  categories: ["android.intent.category.LAUNCHER"],
  flags: FLAG_NEW_TASK,
} satisfies Intent;

/** `Uri.toSafeString`: logs hide what may be private. */
export function safeUri(uri: string, api: number): string {
  if (/^(tel|sip|sms|smsto|mailto):/.test(uri)) return uri.replace(/(?<=:.*)[^-@.]/g, "x");
  const hidden = api >= 33 ? /^(\w[\w+.-]*:\/\/[^/?#]*)[/?#].*/ : /^((?:https?|ftp):\/\/[^/?#]*)[/?#].*/;
  return uri.replace(hidden, "$1/...");
}

/** What Android prints between the braces of `Intent { }`. */
export function describeIntent(intent: Intent, api: number): string {
  const parts = [
    intent.action && `act=${intent.action}`,
    intent.categories?.length && `cat=[${intent.categories.join(",")}]`,
    intent.data && `dat=${safeUri(intent.data, api)}`,
    intent.mimeType && `typ=${intent.mimeType}`,
    intent.flags && `flg=0x${intent.flags.toString(16)}`,
    intent.packageName && `pkg=${intent.packageName}`,
    intent.component && `cmp=${shortName(intent.component)}`,
    intent.hasExtras && "(has extras)",
  ];
  return parts.filter(Boolean).join(" ");
}
