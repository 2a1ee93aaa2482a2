import { TranscriptParser } from "../../src/instrument/transcript.js";

/** A status bundle as `am instrument -r` prints it on API 27 and later. */
export function status(code, data) {
  const lines = Object.keys(data)
    .sort()
    .map((key) => `INSTRUMENTATION_STATUS: ${key}=${data[key]}\n`);
  return `${lines.join("")}INSTRUMENTATION_STATUS_CODE: ${code}\n`;
}

export function result(code, data) {
  const lines = Object.entries(data).map(([key, value]) => `INSTRUMENTATION_RESULT: ${key}=${value}\n`);
  return `${lines.join("")}INSTRUMENTATION_CODE: ${code}\n`;
}

/** The statuses of one test. `end` takes a stack without its final newline. */
export function testCase(name, current = 1, numtests = 1, className = "com.example.FooTest") {
  const keys = { class: className, test: name, current, numtests, id: "AndroidJUnitRunner" };
  const end = (code, stack?, heading = "Error in") => {
    const stream = code === -2 ? `\n${heading} ${name}(${className}):\n${stack}\n` : code === 0 ? "." : "";
    return status(code, { ...keys, stream, ...(stack && { stack: `${stack}\n` }) });
  };
  const start = status(1, { ...keys, stream: "" });
  return { start, end, passes: start + end(0), crash: (stack) => end(-2, stack, "Process crashed while executing") };
}

export function summary(failures = {}) {
  const entries = Object.entries(failures).map(([heading, stack], index) => `${index + 1}) ${heading}\n${stack}\n`);
  const heading = entries.length === 1 ? "There was 1 failure:" : `There were ${entries.length} failures:`;
  const body =
    entries.length === 0
      ? "\nOK (1 test)"
      : `${heading}\n${entries.join("")}\nFAILURES!!!\nTests run: 1,  Failures: ${entries.length}`;
  return result(-1, { stream: `\n\nTime: 0.5\n${body}\n\n` });
}

export const PROCESS_CRASHED = result(0, { shortMsg: "Process crashed." });

export function parse(...chunks) {
  const events = [];
  const parser = new TranscriptParser((event) => events.push(event));
  for (const chunk of chunks) parser.push(chunk);
  const kind = parser.end();
  const ends = events.filter(({ type }) => type === "ended").map(({ end }) => end);
  const executions = events.filter(({ type }) => type === "testEnded").map(({ execution }) => execution);
  return { kind, events, ends, end: ends[0], executions, statuses: executions.map((execution) => execution.status) };
}
