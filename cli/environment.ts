import { flagOf, isList, type OptionDefinition, readOption } from "../runner/options/definition.js";
import { nearest } from "../src/host/suggest.js";
import { CONFIG_OPTIONS, SHARED_OPTIONS } from "./options.js";

const PREFIX = "INSTR_";

function nameOf(key: string, definition: OptionDefinition): string {
  return flagOf(key, definition).toUpperCase().replaceAll("-", "_");
}

/** The options that environment variables set, by key. */
export function environmentLayer(definitions: Record<string, OptionDefinition>): Record<string, unknown> {
  const { env } = process;
  const layer: Record<string, unknown> = {};
  if (env.ANDROID_SERIAL) layer.devices = [env.ANDROID_SERIAL];
  // With no --adb, a run follows these variables itself.
  if (env.ADB_SERVER_SOCKET || env.ANDROID_ADB_SERVER_ADDRESS || env.ANDROID_ADB_SERVER_PORT) layer.adb = [];
  for (const [key, definition] of Object.entries(definitions)) {
    const variable = PREFIX + nameOf(key, definition);
    const text = env[variable];
    // Names and values may hold any other separator.
    if (text) layer[key] = readOption(definition, isList(definition) ? text.trim().split(/\r?\n/) : text, variable);
  }
  return layer;
}

/** A warning for each variable that looks like a slip. Others are left alone: a CI script may have its own INSTR_URL. */
export function misspeltVariables(): string[] {
  const known = Object.entries({ ...SHARED_OPTIONS, ...CONFIG_OPTIONS }).map((entry) => nameOf(...entry));
  return Object.keys(process.env).flatMap((variable) => {
    const name = variable.slice(PREFIX.length);
    if (!variable.startsWith(PREFIX) || known.includes(name)) return [];
    const negated = name.startsWith("NO_") && known.includes(name.slice(3));
    // Any three letters are within two slips of some option.
    const [near] = negated ? [`${name.slice(3)}=false`] : name.length > 3 ? nearest(name, known) : [];
    return near ? `${variable} is no option, and is ignored. Did you mean ${PREFIX}${near}?` : [];
  });
}
