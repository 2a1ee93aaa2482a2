import { RunnerStartError } from "./stacks.js";

const POSIX_CLASSES = new Map(
  Object.entries({ Alpha: "a-zA-Z", Digit: "0-9", Alnum: "a-zA-Z0-9", Upper: "A-Z", Lower: "a-z", Space: "\\s" }),
);

const TOKEN = /\\Q(.*?)(?:\\E|$)|\\x\{(\w+)\}|\\p\{(\w+)\}|\\(.)|\{\d+(?:,\d*)?\}|./gsu;

function literal(text: string): string {
  return Array.from(text, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`).join("");
}

/** `Pattern.compile`, for the syntax that Java and JavaScript can both express. */
export function compileJavaRegex(pattern: string): RegExp {
  const [, flags = "", body = ""] = /^(?:\(\?([ims]+)\))?(.*)$/s.exec(pattern) ?? [];
  let inClass = false;
  let source = "";
  for (const [token, quoted, hex, property = "", escaped] of body.matchAll(TOKEN)) {
    const posix = POSIX_CLASSES.get(property);
    if (quoted !== undefined) source += literal(quoted);
    else if (hex) source += `\\u{${hex}}`;
    else if (posix) source += inClass ? posix : `[${posix}]`;
    else if (escaped === "A") source += "^";
    else if (escaped === "z" || escaped === "Z") source += "$";
    else if (escaped) source += /[a-zA-Z\d]/.test(escaped) ? token : literal(escaped);
    // Java takes a stray closing bracket literally.
    else if (token === "}" || (token === "]" && !inClass)) source += literal(token);
    else {
      if (token === "[" || token === "]") inClass = token === "[";
      source += token;
    }
  }
  try {
    return new RegExp(source, `${flags}u`);
  } catch {
    throw new RunnerStartError(`java.util.regex.PatternSyntaxException: Syntax error in regexp pattern\n${pattern}`);
  }
}
