/** Quotes a word for a POSIX shell, such as Android's mksh, so that it arrives byte for byte. */
export function quote(word: string): string {
  return /^[\w@%+:,./-][\w@%+:,./#-]*$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

export function commandLine(words: readonly string[]): string {
  return words.map(quote).join(" ");
}
