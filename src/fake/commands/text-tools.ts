import { type Call, type Command, CommandError, eachPath, lines, MAX_PIPE_BYTES } from "../shell/command.js";
import { always, parseOptions } from "../shell/options.js";
import { cEscapes } from "../shell/words.js";

/** As in mksh, backslash sequences are expanded unless `-E` is given. */
export const echo: Command = ({ args }) => {
  const start = args.findIndex((arg) => !/^-[neE]+$/.test(arg));
  const flags = (start < 0 ? args : args.slice(0, start)).join("");
  const text = start < 0 ? "" : args.slice(start).join(" ");
  return (flags.includes("E") ? text : cEscapes(text)) + (flags.includes("n") ? "" : "\n");
};

export const printf: Command = ({ args: [format = "", ...values] }) => {
  let text = "";
  do text += cEscapes(format).replace(/%[sd%]/g, (code) => (code === "%%" ? "%" : (values.shift() ?? "")));
  while (values.length > 0 && /%[sd]/.test(format.replaceAll("%%", "")));
  return text;
};

export const date: Command = ({ args, phone }) => {
  const now = new Date(phone.now());
  const format = args.find((arg) => arg.startsWith("+"))?.slice(1) ?? "%a %b %d %T %Z %Y";
  const [Y, m, d, H, M, S, ms] = now.toISOString().split(/\D/);
  const [a, , b] = now.toUTCString().split(/,? /);
  const s = String(Math.floor(now.getTime() / 1000));
  const fields: Record<string, string | undefined> = { Y, m, d, H, M, S, a, b, s, Z: "GMT", z: "+0000", "%": "%" };
  Object.assign(fields, { F: `${Y}-${m}-${d}`, T: `${H}:${M}:${S}` });
  if (phone.api >= 28) Object.assign(fields, { N: `${ms}000000`, "3N": ms });
  return `${format.replace(/%(3N|.)/g, (_, code: string) => fields[code] ?? code)}\n`;
};

async function inputOf(call: Call, paths: string[]): Promise<string> {
  if (paths.length === 0) return (await call.stdin.take(MAX_PIPE_BYTES)).toString();
  let text = "";
  eachPath(call, paths, (path) => {
    text += call.phone.files.read(path, call.user);
  });
  return text;
}

function linesOf(text: string): string[] {
  return text === "" ? [] : text.replace(/\n$/, "").split("\n");
}

export const grep: Command = async (call) => {
  const options = parseOptions(call, always("-E -F -i -v -q -c -e= -m="), { getopt: true });
  const patterns = options.has("-e") ? options.all("-e") : options.operands.splice(0, 1);
  const translate = (pattern: string) => {
    if (options.has("-F")) return pattern.replace(/[^\w\s]/g, "\\$&");
    // In a basic expression these are special only after a backslash.
    const flip = (token: string) => (token.length > 1 ? token.slice(1) : `\\${token}`);
    return options.has("-E") ? pattern : pattern.replace(/\\?[|(){}+?]/g, flip);
  };
  let regex: RegExp;
  try {
    regex = new RegExp(patterns.map(translate).join("|"), options.has("-i") ? "i" : "");
  } catch {
    throw new CommandError(`grep: bad regex '${patterns.join("|")}'`, 2);
  }
  const all = linesOf(await inputOf(call, options.operands)).filter((line) => regex.test(line) !== options.has("-v"));
  const found = all.slice(0, Number(options.value("-m") ?? Infinity));
  if (!options.has("-q")) call.stdout.write(options.has("-c") ? `${found.length}\n` : lines(found));
  return Number(found.length === 0);
};

function excerpt(pick: (all: string[], count: number) => string[]): Command {
  return async (call) => {
    const args = call.args.map((arg) => arg.replace(/^-(\d+)$/, "-n$1"));
    const options = parseOptions({ ...call, args }, always("-n="), { getopt: true });
    return lines(pick(linesOf(await inputOf(call, options.operands)), Number(options.value("-n") ?? 10)));
  };
}

export const head = excerpt((all, count) => all.slice(0, count));
export const tail = excerpt((all, count) => all.slice(Math.max(0, all.length - count)));

export const wc: Command = async (call) => {
  const options = parseOptions(call, always("-l -c"), { getopt: true });
  const text = await inputOf(call, options.operands);
  const count = options.has("-l") ? text.split("\n").length - 1 : Buffer.byteLength(text);
  return `${[count, ...options.operands].join(" ")}\n`;
};
