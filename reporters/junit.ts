import library, { type Builder, type TestSuite } from "junit-report-builder";
import { inPieces } from "../src/host/pieces.js";
import type { Reporter } from "../src/model/reporter.js";
import type { RunResult } from "../src/model/result.js";
import { attachmentMarkers, withoutMarkers } from "./junit/attachments.js";
import type { Case, Problem } from "./junit/cases.js";
import { type Suite, suitesOf, totalsOf } from "./junit/suites.js";
import { distinctNames } from "./shared/collections.js";
import { clip, clipMiddle, plainText } from "./shared/text.js";

const MAX_ATTRIBUTE_LENGTH = 4096;
const MAX_TEXT_LENGTH = 256 * 1024;
const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", '"': "&quot;", "\t": "&#x9;", "\n": "&#xA;" };

type Element = ReturnType<TestSuite["build"]>;

// The library's default export is mistyped under nodenext.
const builders = library as unknown as Builder;

/** Writes `junit.xml`, from which a CI server reaches the same verdict as the exit code. */
export function junitReporter(): Reporter {
  return {
    name: "junit",
    essential: true,
    onEnd(result, output) {
      output.write("junit.xml", inPieces(documentParts(result, output.folder)));
    },
  };
}

function* documentParts(run: RunResult, folder: string): Generator<string> {
  const { tests, failures, errors } = totalsOf(run);
  yield '<?xml version="1.0" encoding="UTF-8"?>\n';
  // The library would add `skipped` here, which the Jenkins schema forbids.
  yield `<testsuites name="instr" tests="${tests}" failures="${failures}" errors="${errors}"`;
  yield ` time="${seconds(run.durationMs)}">\n`;
  for (const suite of suitesOf(run)) yield* suiteParts(suite, run, folder);
  yield "</testsuites>\n";
}

/** Each case is built, printed and dropped in turn: a tree of them all would take 3 KB a test. */
function* suiteParts(suite: Suite, run: RunResult, folder: string): Generator<string> {
  const builder = builders
    .newBuilder()
    .testSuite()
    .name(attribute(suite.name))
    .time(seconds(suite.durationMs))
    .timestamp(attribute(run.startedAt));
  for (const [name, value] of suite.properties) builder.property(name, attribute(value));
  const element = builder.build().att(suite.counts);
  if (suite.devices.length > 0) element.att("hostname", attribute(suite.devices.join(", ")));
  // The suite is left open for its cases.
  yield element.toString({ pretty: true, offset: 1 }).replace(/(?:\/>|>\n {2}<\/testsuite>)\n$/, ">\n");

  // Servers that key on the name keep one of two namesakes, and that could be the one that passed.
  const distinct = distinctNames();
  for (const testCase of suite.cases) {
    const className = attribute(testCase.className);
    const name = distinct(attribute(testCase.name));
    const time = seconds(testCase.durationMs);
    if (!testCase.problem && !testCase.reruns) {
      // Nearly every case is this one empty element, and the library would be most of a green run's reporting time.
      yield `    <testcase classname="${escaped(className)}" name="${escaped(name)}" time="${time}"/>\n`;
      continue;
    }
    const child = builder.testCase().className(className).name(name).time(time).build(element);
    fillCase(child, testCase, folder);
    yield detach(child);
  }
  if (suite.notes.length > 0) yield detach(element.ele("system-err").txt(text(suite.notes.join("\n\n"))));
  yield "  </testsuite>\n";
}

/** The library's own case bodies use CDATA, which two `]]>` in one text break. */
function fillCase(
  element: Element,
  { problem, reruns = [], log, notes = [], pictured = [] }: Case,
  folder: string,
): void {
  if (problem) {
    const child = element.ele(problem.element, attributesOf(problem));
    if (problem.text) child.txt(text(problem.text));
  }
  for (const rerun of reruns) {
    const child = element.ele(rerun.element, attributesOf(rerun));
    child.ele("stackTrace").txt(text(rerun.text));
    if (rerun.log) child.ele("system-out").txt(text(rerun.log));
  }
  // The markers come first, since Jenkins keeps only the ends of a long text.
  const out = [...attachmentMarkers(pictured, folder), ...(log ? [text(log)] : [])];
  if (out.length > 0) element.ele("system-out").txt(out.join("\n"));
  if (notes.length > 0) element.ele("system-err").txt(text(notes.join("\n\n")));
}

function detach(element: Element): string {
  const xml = element.toString({ pretty: true, offset: 2 });
  element.remove();
  return xml;
}

function attributesOf({ message, type }: Problem) {
  return { message: attribute(message), type: attribute(type) };
}

function attribute(value: string): string {
  return withoutMarkers(plainText(clip(value, MAX_ATTRIBUTE_LENGTH)));
}

function escaped(value: string): string {
  return value.replace(/[&<"\t\n]/g, (character) => ENTITIES[character] ?? character);
}

function text(value: string): string {
  return withoutMarkers(plainText(clipMiddle(value, MAX_TEXT_LENGTH)));
}

/** The schema allows three decimals and no sign or exponent. */
function seconds(ms: number): number {
  return ms > 0 ? Math.round(ms) / 1000 : 0;
}
