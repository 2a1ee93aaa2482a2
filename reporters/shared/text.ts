// biome-ignore-start lint/suspicious/noControlCharactersInRegex: these patterns exist to find control characters
const NOT_PLAIN = /[^\t\n\x20-\x7e]/;
const ESCAPE_SEQUENCE = /\x1b\[[0-?]*[ -/]*[@-~]|\x1b\][^\x07\x1b\n]*(?:\x07|\x1b\\)/g;
const CONTROL = /[\0-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]/g;
// biome-ignore-end lint/suspicious/noControlCharactersInRegex: see above

const CONTROL_PICTURES = 0x2400;

/** Text that is safe in a terminal and legal in XML: no escape sequences, and no controls but tab and newline. */
export function plainText(text: string): string {
  if (!NOT_PLAIN.test(text)) return text;
  return text
    .toWellFormed()
    .replace(ESCAPE_SEQUENCE, "")
    .replace(/\r\n?/g, "\n")
    .replace(CONTROL, (control) => {
      const code = control.charCodeAt(0);
      return code < 0x20 ? String.fromCharCode(CONTROL_PICTURES + code) : "\ufffd";
    });
}

export function clip(text: string, maxLength: number): string {
  return text.length <= maxLength ? text : `${text.slice(0, maxLength - 1).toWellFormed()}…`;
}

/** Keeps both ends, since a stack's frames follow its message, which can be a whole view hierarchy. */
export function clipMiddle(text: string, maxLength: number): string {
  if (text.length <= maxLength) return text;
  const half = Math.floor(maxLength / 2);
  const gap = `\n… ${count(text.length - 2 * half, "character")} left out …\n`;
  return (text.slice(0, half) + gap + text.slice(-half)).toWellFormed();
}

export function oneLine(text: string, maxLength = 300): string {
  return clip(plainText(text).replace(/[\t\n]+/g, " "), maxLength);
}

export function firstLine(text: string): string {
  return /\S.*/.exec(text)?.[0] ?? "";
}

/** Groups digits without `Intl`, whose first use costs more than a whole report. */
export function formatNumber(amount: number): string {
  return String(amount).replace(/\B(?=(\d{3})+$)/g, ",");
}

export function count(amount: number, noun: string): string {
  return `${formatNumber(amount)} ${noun}${amount === 1 ? "" : "s"}`;
}
