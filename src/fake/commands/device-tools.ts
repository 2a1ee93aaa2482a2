import { SCREEN } from "../screen/display.js";
import {
  type Call,
  type Command,
  CommandError,
  exceptionFrom,
  lines,
  subcommands,
  unknownCommand,
} from "../shell/command.js";
import { always, parseOptions } from "../shell/options.js";
import { propertiesOf } from "../system/properties.js";

export const getprop: Command = ({ phone, args: [name, fallback = ""] }) => {
  const properties = propertiesOf(phone);
  if (name !== undefined) return `${properties.get(name) ?? fallback}\n`;
  return lines([...properties].map(([key, value]) => `[${key}]: [${value}]`));
};

export const serviceCheck: Command = ({ phone, args: [verb, name] }) => {
  if (verb !== "check" || !name) throw new CommandError("service: the fake device runs only service check NAME");
  return `Service ${name}: ${phone.systemServer ? "found" : "not found"}\n`;
};

export const settings: Command = (call) => {
  const { settings, api } = call.phone;
  const [verb = "", namespace = "", key, value] = parseOptions(call, always("--user=")).operands;
  if (!["global", "secure", "system"].includes(namespace))
    throw new CommandError(`Invalid namespace '${namespace}'`, 255);
  if (verb === "list" && api >= 23) return lines(settings.list(namespace));
  if (!key || (verb === "put") !== (value !== undefined)) throw new CommandError("Bad arguments", 255);
  const name = `${namespace}/${key}`;
  const old = settings.get(name);
  if (verb === "get") return `${old ?? null}\n`;
  if (verb !== "put" && verb !== "delete") throw new CommandError(`Invalid command: ${verb}`, 255);
  if (call.phone.spec.refuses?.includes("settings")) {
    throw exceptionFrom(
      call,
      verb,
      "java.lang.SecurityException: Permission denial: writing to settings requires:android.permission.WRITE_SECURE_SETTINGS",
    );
  }
  settings.set(name, value);
  return verb === "put" ? "" : `Deleted ${Number(old !== undefined)} rows\n`;
};

export const appops: Command = (call) => {
  const [verb = "", name = "", op = "", mode] = parseOptions(call, always("--user= --uid"), { getopt: true }).operands;
  const installed = call.phone.packages.get(name);
  if (verb !== "set" && verb !== "get") throw unknownCommand(call, verb);
  if (!installed) throw new CommandError(`Error: No UID for ${name} in user 0`, 255);
  if (op === "MANAGE_EXTERNAL_STORAGE" && call.phone.api < 30) {
    throw new CommandError(`Error: Unknown operation string: ${op}`, 255);
  }
  if (verb === "get") return `${op}: ${installed.appOps.get(op) ?? "default"}\n`;
  if (!mode) throw new CommandError("Error: Mode not specified.", 255);
  installed.appOps.set(op, mode);
  return 0;
};

const KEY_CODES: Record<string, number> = { HOME: 3, BACK: 4, POWER: 26, ENTER: 66, MENU: 82, SLEEP: 223, WAKEUP: 224 };

function pressKey({ phone: { display, activities } }: Call, key: string): void {
  const code = KEY_CODES[key.replace(/^KEYCODE_/, "")] ?? Number(key);
  if (code === KEY_CODES.SLEEP || (code === KEY_CODES.POWER && display.awake)) display.sleep();
  else if (code === KEY_CODES.WAKEUP || code === KEY_CODES.POWER) display.awake = true;
  else if (code === KEY_CODES.ENTER && !display.keyguard)
    display.closeErrorDialogs((each) => each === display.errorDialog);
  else if (code === KEY_CODES.MENU && display.awake) display.dismissKeyguard();
  else if (code === KEY_CODES.HOME && !display.keyguard) activities.goHome();
  else if (code === KEY_CODES.BACK && !display.keyguard && activities.top) activities.finish(activities.top);
}

export const input: Command = (call) => {
  const [verb = "", ...rest] = call.args.slice(/^(touchscreen|keyboard)$/.test(call.args[0] ?? "") ? 1 : 0);
  const numbers = (words: string[], ...counts: number[]) =>
    counts.includes(words.length) && words.every((word) => word !== "" && Number.isFinite(Number(word)));
  const keys = rest.filter((word) => word !== "--longpress");
  const wellFormed = new Map([
    ["text", rest.length === 1],
    ["keyevent", keys.length > 0],
    ["tap", numbers(rest, 2)],
    ["swipe", numbers(rest, 4, 5)],
    ["motionevent", call.phone.api >= 29 ? numbers(rest.slice(1), 2) : undefined],
  ]).get(verb);
  const status = call.phone.api >= 31 ? 255 : 0;
  if (wellFormed === undefined) throw new CommandError(`Error: Unknown command: ${verb}`, status);
  if (!wellFormed) throw new CommandError(`Error: Invalid arguments for command: ${verb}`, status);
  if (verb === "text" && /[^\n -~]/.test(rest[0] ?? "")) {
    // The virtual keyboard has no key for the character.
    throw new CommandError("java.lang.NullPointerException: Attempt to get length of null array", 255);
  }
  if (verb === "keyevent") for (const key of keys) pressKey(call, key);
  return 0;
};

export const wm = subcommands({
  size: () => `Physical size: ${SCREEN.width}x${SCREEN.height}\n`,
  density: () => "Physical density: 440\n",
  "dismiss-keyguard": (call) => {
    if (call.phone.api < 23) throw unknownCommand(call, "dismiss-keyguard");
    call.phone.display.dismissKeyguard();
    return 0;
  },
});

export const svc: Command = ({ phone, args: [service, verb, mode = ""] }) => {
  const sources = new Map(Object.entries({ true: phone.api >= 33 ? 15 : 7, false: 0, ac: 1, usb: 2, wireless: 4 })).get(
    mode,
  );
  if (service !== "power" || verb !== "stayon" || sources === undefined) {
    throw new CommandError("usage: svc power stayon [true|false|usb|ac|wireless]", 0);
  }
  phone.settings.set("stay_on_while_plugged_in", String(sources));
  if (sources > 0) phone.display.awake = true;
  return 0;
};

/** Like the real tool, it exits with 0 whatever goes wrong. */
export const content = subcommands({
  query(call) {
    const options = parseOptions(call, always("--uri= --user= --projection= --where= --sort="));
    const uri = options.value("--uri") ?? "";
    const rows = call.phone.packages.all.map(({ spec }) => spec.providers?.[uri]).find(Array.isArray);
    const authority = uri.split("/")[2];
    const failure = (exception: string) =>
      new CommandError(`Error while accessing provider:${authority}\n${exception}`, 0);
    if (!rows) throw failure(`java.lang.IllegalStateException: Could not find provider: ${authority}`);

    const where = options.value("--where");
    const [, column, wanted] = /^\s*(\w+)\s*=\s*'?(.*?)'?\s*$/.exec(where ?? "") ?? [];
    if (where && !column) throw failure("android.database.sqlite.SQLiteException: the fake knows only column=value");
    const chosen = rows.filter((row) => !column || String(row[column]) === wanted);
    const [sortKey, direction] = options.value("--sort")?.split(" ") ?? [];
    if (sortKey) chosen.sort((a, b) => String(a[sortKey]).localeCompare(String(b[sortKey]), "en", { numeric: true }));
    if (direction?.toUpperCase() === "DESC") chosen.reverse();
    const describe = (row: (typeof rows)[number], index: number) => {
      const columns = options.value("--projection")?.split(":") ?? Object.keys(row);
      return `Row: ${index} ${columns.map((name) => `${name}=${row[name] ?? "NULL"}`).join(", ")}`;
    };
    return chosen.length > 0 ? lines(chosen.map(describe)) : "No result found.\n";
  },
});
