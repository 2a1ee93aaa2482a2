import { groupBy } from "../host/collections.js";
import { quote } from "../host/shell-quote.js";
import { allOf, onlyPattern, type TestName, withoutPattern } from "./patterns.js";

export interface SelectedName extends TestName {
  /** It is a method that `Class#method` selects on every version of the runner. Other names go in a pattern. */
  isMethod?: boolean | undefined;
}

/** The part of the user's selection that one launch runs. */
export interface Selection {
  /** The classes to start from. Without them the runner scans the APK, and so also finds what nobody foresaw. */
  classes: readonly string[] | undefined;
  /** The user's arguments that bound a scan, such as `package`. */
  scanArgs: ReadonlyMap<string, string>;
  /** Classes that a scan leaves out. They still run inside any wrapper that holds them. */
  notClasses: readonly string[];
  /** The classes of these tests run only these, wherever they run. */
  only: readonly SelectedName[];
  without: readonly SelectedName[];
  /** Each has to be found in a test's `Class#method`. */
  patterns: readonly string[];
}

export interface SelectionArguments {
  args: Map<string, string>;
  /** By argument, the content of a file to push and name in it. */
  files: Map<string, string>;
}

export interface SelectionLimits {
  /** Room on the command line. */
  maxBytes: number;
  testFileWorks: boolean;
}

/** For each argument's `-e` and key, and the path of a file. */
const OVERHEAD_BYTES = 80;

/** Runners before 1.5 split `class` at every comma; later ones throw on a bracket that is never closed. */
function fitsClassArgument(selector: string): boolean {
  const [, method = "", ...more] = selector.split("#");
  return more.length === 0 && !/[,\r\n\0]/.test(selector) && !/[[(]/.test(method.replace(/\[[^\]]*\]|\([^)]*\)/g, ""));
}

/** A line without `#` or a capital letter would be read as a package. */
function fitsTestFile(selector: string): boolean {
  return !/[\r\n\0]/.test(selector) && /[#\p{Lu}]/u.test(selector);
}

/** The runner arguments for a selection, or nothing if it is too long. A file costs a round trip, so it comes last. */
export function argumentsFor(selection: Selection, limits: SelectionLimits): SelectionArguments | undefined {
  if (selection.classes?.length === 0) throw new Error("An empty selection would run every test.");
  const fits = ({ args, files }: SelectionArguments) =>
    [...args.values()].reduce((sum, value) => sum + Buffer.byteLength(quote(value)), 0) <=
    limits.maxBytes - OVERHEAD_BYTES * (args.size + files.size);
  const inline = spellOut(selection, false);
  if (fits(inline)) return inline;
  const filed = limits.testFileWorks ? spellOut(selection, true) : undefined;
  return filed && fits(filed) ? filed : undefined;
}

/** The same with fewer exclusions, for when they do not fit. More then runs than is wanted, and never less. */
export function widened(selection: Selection): Selection | undefined {
  const firstHalf = <T>(items: readonly T[]) => items.slice(0, items.length >> 1);
  const { notClasses, without } = selection;
  if (notClasses.length > without.length) return { ...selection, notClasses: firstHalf(notClasses) };
  return without.length > 0 ? { ...selection, without: firstHalf(without) } : undefined;
}

function spellOut(selection: Selection, inFiles: boolean): SelectionArguments {
  const { classes, scanArgs, notClasses, only, without, patterns } = selection;
  const textOf = ({ className, name }: SelectedName) => `${className}#${name}`;
  const canCarry = (test: SelectedName) => (inFiles ? fitsTestFile : fitsClassArgument)(textOf(test));
  // Naming a method would end a scan.
  const limited = groupBy(only, ({ className }) => className);
  const byName = new Map(
    [...limited].filter(([, tests]) => classes && tests.every((test) => test.isMethod && canCarry(test))),
  );
  const excludesByName = (test: SelectedName) => (test.isMethod || (inFiles && !test.withCases)) && canCarry(test);
  const onlyByPattern = only.filter(({ className }) => !byName.has(className));
  const withoutByPattern = without.filter((test) => !excludesByName(test));

  const result: SelectionArguments = { args: new Map(classes ? [] : scanArgs), files: new Map() };
  const put = (key: string, fileKey: string, items: readonly string[]) => {
    const lines = inFiles ? items.filter(fitsTestFile) : [];
    const words = inFiles ? items.filter((item) => !fitsTestFile(item)) : items;
    if (lines.length > 0) result.files.set(fileKey, `${lines.join("\n")}\n`);
    if (words.length > 0) result.args.set(key, words.join(","));
  };
  put("class", "testFile", classes?.flatMap((name) => byName.get(name)?.map(textOf) ?? name) ?? []);
  put("notClass", "notTestFile", [...notClasses, ...without.filter(excludesByName).map(textOf)]);
  const pattern = allOf([
    ...patterns,
    ...(onlyByPattern.length > 0 ? [onlyPattern(onlyByPattern)] : []),
    ...(withoutByPattern.length > 0 ? [withoutPattern(withoutByPattern)] : []),
  ]);
  if (pattern) result.args.set("tests_regex", pattern);
  return result;
}
