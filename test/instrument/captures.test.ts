import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseTranscripts } from "../../runner/commands/parse.js";
import { countByStatus } from "../../src/model/verdict.js";
import { supplied } from "../support/needs.js";
import { tempFolder } from "../support/temp.js";
import { parse } from "../support/transcripts.js";

const captures = supplied("INSTR_CAPTURES");
const pathOf = (name) => join(captures, "instrumentation", name);
const expected = captures ? JSON.parse(readFileSync(pathOf("expected.json"), "utf8")) : {};
const names = Object.keys(expected).filter((name) => name.endsWith(".txt"));

describe.skipIf(!captures)("real transcripts", () => {
  test("are all there", () => expect(names.length).toBeGreaterThanOrEqual(36));

  test.each(names)("%s gives the expected values, and the exit code that follows from them", async (name) => {
    const { passed, failed, skipped, incomplete, runFailed, announced } = expected[name];
    const { ends } = parse(readFileSync(pathOf(name)));
    expect(ends.some(({ outcome }) => outcome !== "finished")).toBe(runFailed);
    expect(ends[0].announced ?? null).toBe(announced);

    const result = await parseTranscripts(
      [pathOf(name)],
      { out: tempFolder(), reporters: [] },
      new AbortController().signal,
    );
    const counts = countByStatus(result.tests);
    expect([counts.passed, counts.failed + counts.crashed + counts.incomplete, counts.skipped]).toEqual([
      passed,
      failed + incomplete,
      skipped,
    ]);
    const total = passed + failed + skipped + incomplete;
    expect(result.exitCode === 0).toBe(!runFailed && failed + incomplete === 0 && total > 0);
    if (total === 0 || total < announced) expect(result.exitCode).toBe(3);
    if (!runFailed && failed > 0) expect([result.exitCode, result.errors]).toEqual([1, []]);
  });

  test("give the same events however their bytes are chunked, and with CRLF", () => {
    fc.assert(
      fc.property(
        fc.constantFrom(...names),
        fc.array(fc.integer({ min: 1, max: 300 }), { minLength: 1 }),
        fc.boolean(),
        (name, sizes, crlf) => {
          const original = readFileSync(pathOf(name));
          const bytes = crlf ? Buffer.from(original.toString().replaceAll("\n", "\r\n")) : original;
          const chunks = [];
          for (let offset = 0; offset < bytes.length; offset += chunks.at(-1).length) {
            chunks.push(bytes.subarray(offset, offset + sizes[chunks.length % sizes.length]));
          }
          expect(parse(...chunks).events).toEqual(parse(original).events);
        },
      ),
      { numRuns: 150 },
    );
  });

  test("are never green when cut short", () => {
    const lines = readFileSync(pathOf("pass-10-custom-result-key.txt"), "utf8").trimEnd().split("\n");
    for (let count = 1; count < lines.length; count++)
      expect(parse(lines.slice(0, count).join("\n")).end.outcome).toBe("truncated");
  });

  test.each([
    ["pass-19-decimal-comma-time.txt", 24_137],
    ["fail-command-echo-no-result-key.txt", 96_641],
  ])("%s took %d ms", (name, ms) => expect(parse(readFileSync(pathOf(name))).end.elapsedMs).toBe(ms));
});
