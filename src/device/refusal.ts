const MAX_REASON_CHARS = 1000;

/** What a tool printed as it refused, on one line, less its stack frames and the heading that says nothing. */
export function reasonIn(output: string): string {
  const lines = output.split("\n").map((line) => line.trim());
  const telling = lines.filter(
    (line) => line && !/^(at \S+\(|\.\.\. \d+ more|Exception occurred while \w+( '.*')?:$)/.test(line),
  );
  return telling.join(" ").slice(0, MAX_REASON_CHARS) || "no answer";
}
