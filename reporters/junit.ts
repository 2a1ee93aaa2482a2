import library, { type Builder, type TestSuite } from "junit-report-builder";
import type { Reporter } from "../src/model/reporter.js";
import type { RunResult } from "../src/model/result.js";
import { type Case, type CaseBody, type Outcome, type Problem, type Suite, suitesOf } from "./junit/suites.js";
import { distinctNames } from "./shared/collections.js";
import { inPieces } from "./shared/pieces.js";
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
      output.write("junit.xml", inPieces(documentParts(result)));
    },
  };
}

function* documentParts(run: RunResult): Generator<string> {
  const suites = suitesOf(run);
  const { tests, failures, errors } = countsOf(suites.flatMap((suite) => suite.cases));
  yield '<?xml version="1.0" encoding="UTF-8"?>\n';
  // The library would add `skipped` here, which the Jenkins schema forbids.
  yield `<testsuites name="instr" tests="${tests}" failures="${failures}" errors="${errors}"`;
  yield ` time="${seconds(run.durationMs)}">\n`;
  for (const suite of suites) yield* suiteParts(suite, run);
  yield "</testsuites>\n";
}

/** Each case is built, printed and dropped in turn: a tree of them all would take 3 KB a test. */
function* suiteParts(suite: Suite, run: RunResult): Generator<string> {
  const builder = builders
    .newBuilder()
    .testSuite()
    .name(attribute(suite.name))
    .time(seconds(suite.cases.reduce((total, { durationMs }) => total + durationMs, 0)))
    .timestamp(attribute(run.startedAt));
  for (const [name, value] of suite.properties) builder.property(name, attribute(value));
  const element = builder.build().att(countsOf(suite.cases));
  if (suite.devices.length > 0) element.att("hostname", attribute(suite.devices.join(", ")));
  // The suite is left open for its cases.
  yield element.toString({ pretty: true, offset: 1 }).replace(/(?:\/>|>\n {2}<\/testsuite>)\n$/, ">\n");

  // Servers that key on the name keep one of two namesakes, and that could be the one that passed.
  const distinct = distinctNames();
  for (const testCase of suite.cases) {
    const className = attribute(testCase.className);
    const name = distinct(attribute(testCase.name));
    const time = seconds(testCase.durationMs);
    const body = testCase.body();
    if (!testCase.outcome && body.reruns.length === 0) {
      // Nearly every case is this one empty element, and the library would be most of a green run's reporting time.
      yield `    <testcase classname="${escaped(className)}" name="${escaped(name)}" time="${time}"/>\n`;
      continue;
    }
    const child = builder.testCase().className(className).name(name).time(time).build(element);
    fillCase(child, testCase.outcome, body);
    yield detach(child);
  }
  if (suite.notes.length > 0) yield detach(element.ele("system-err").txt(text(suite.notes.join("\n\n"))));
  yield "  </testsuite>\n";
}

/** The library's own case bodies use CDATA, which two `]]>` in one text break. */
function fillCase(element: Element, outcome: Outcome | undefined, { problem, reruns, log }: CaseBody): void {
  if (outcome && problem) {
    const child = element.ele(outcome, attributesOf(problem));
    if (problem.text) child.txt(text(problem.text));
  }
  for (const rerun of reruns) {
    const child = element.ele(rerun.element, attributesOf(rerun));
    child.ele("stackTrace").txt(text(rerun.text));
    if (rerun.log) child.ele("system-out").txt(text(rerun.log));
  }
  if (log) element.ele("system-out").txt(text(log));
}

function detach(element: Element): string {
  const xml = element.toString({ pretty: true, offset: 2 });
  element.remove();
  return xml;
}

function countsOf(cases: Case[]) {
  const having = (outcome: Outcome) => cases.filter((testCase) => testCase.outcome === outcome).length;
  return { tests: cases.length, failures: having("failure"), errors: having("error"), skipped: having("skipped") };
}

function attributesOf({ message, type }: Problem) {
  return { message: attribute(message), type: attribute(type) };
}

function attribute(value: string): string {
  return plainText(clip(value, MAX_ATTRIBUTE_LENGTH));
}

function escaped(value: string): string {
  return value.replace(/[&<"\t\n]/g, (character) => ENTITIES[character] ?? character);
}

function text(value: string): string {
  return plainText(clipMiddle(value, MAX_TEXT_LENGTH));
}

/** The schema allows three decimals and no sign or exponent. */
function seconds(ms: number): number {
  return ms > 0 ? Math.round(ms) / 1000 : 0;
}
