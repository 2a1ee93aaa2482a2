/** Dumps come through a pty on old devices. */
export function linesOf(text: string): string[] {
  return text.split(/[\r\n]+/);
}

/** The value of the first of these `name=true` or `name=false` patterns that the dump has. */
export function flagOf(text: string, ...patterns: RegExp[]): boolean | undefined {
  for (const pattern of patterns) {
    const value = pattern.exec(text)?.[1];
    if (value) return value === "true";
  }
  return undefined;
}
