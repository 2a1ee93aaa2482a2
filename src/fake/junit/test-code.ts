import { crc32 } from "node:zlib";
import type { ClassSpec, PackageSpec, Traits } from "../scenario/scenario.js";
import { testsOf } from "../scenario/values.js";
import { type Annotations, type ClassDefinition, writeDex } from "./dex-writer.js";

const SIZE_ANNOTATIONS = { small: "SmallTest", medium: "MediumTest", large: "LargeTest" };
const RUN_WITH = "org.junit.runner.RunWith";
const PLAIN_TEST: Annotations = { "org.junit.Test": {} };

/** The dex file that the scenario's test classes would compile to, less their code. */
export function testCodeOf({ classes = [], loadableClasses = [], instrumentation = [] }: PackageSpec): Buffer {
  const legacyRunners = [instrumentation]
    .flat()
    .flatMap(({ runner, runnerVersion }) =>
      runner && runnerVersion === "legacy"
        ? { name: runner, superclass: "android.test.InstrumentationTestRunner" }
        : [],
    );
  const annotations = loadableClasses.map((name) => ({ name, isAnnotation: true }));
  return writeDex([...classes.map(definitionOf), ...annotations, ...legacyRunners]);
}

/** A zip that holds the code, and a file that makes each build of it differ. It has no manifest. */
export function apkOf(spec: PackageSpec, buildId: string): Buffer {
  const entries: Buffer[] = [];
  const directory: Buffer[] = [];
  const u32 = (...values: number[]) => Buffer.from(new Uint32Array(values).buffer);
  for (const [name, content] of [
    ["classes.dex", testCodeOf(spec)],
    ["build", Buffer.from(buildId)],
  ] as const) {
    // Version 2.0 without flags, stored, no date; then the checksum, both sizes and the name's length.
    const shared = Buffer.concat([
      Buffer.from([20, 0, 0, 0, 0, 0, 0, 0, 0, 0]),
      u32(crc32(content), content.length, content.length, name.length),
    ]);
    const offset = Buffer.concat(entries).length;
    entries.push(u32(0x04034b50), shared, Buffer.from(name), content);
    directory.push(
      Buffer.concat([u32(0x02014b50), Buffer.from([20, 0]), shared, Buffer.alloc(10), u32(offset), Buffer.from(name)]),
    );
  }
  const [body, listing] = [Buffer.concat(entries), Buffer.concat(directory)];
  const end = u32(0x06054b50, 0, directory.length * 0x10001, listing.length, body.length);
  return Buffer.concat([body, listing, end, Buffer.alloc(2)]);
}

function definitionOf(spec: ClassSpec): ClassDefinition {
  const tests = testsOf(spec);
  const methodOf = (name: string) => name.split("[", 1)[0] ?? name;
  const methods = new Map(tests.map((test) => [methodOf(test.name), test]));
  const hasCases = methods.size < tests.length || tests.some(({ name }) => name.includes("["));
  const runner = spec.suite ? "org.junit.runners.Suite" : hasCases && "org.junit.runners.Parameterized";
  return {
    name: spec.name,
    annotations: {
      ...annotationsOf(spec),
      ...(runner && { [RUN_WITH]: { value: runner } }),
      ...(spec.suite && { "org.junit.runners.Suite$SuiteClasses": { value: spec.suite } }),
      ...(spec.ignored && { "org.junit.Ignore": {} }),
    },
    methods: [
      ...Array.from(methods, ([name, test]) => {
        const own = annotationsOf(test);
        return { name, annotations: Object.keys(own).length > 0 ? { ...PLAIN_TEST, ...own } : PLAIN_TEST };
      }),
      ...(spec.afterClass && !methods.has("afterClass")
        ? [{ name: "afterClass", annotations: { "org.junit.AfterClass": {} } }]
        : []),
    ],
  };
}

function annotationsOf({ annotations = [], size, minApi, maxApi }: Traits): Annotations {
  const levels = { ...(minApi && { minSdkVersion: minApi }), ...(maxApi && { maxSdkVersion: maxApi }) };
  return {
    ...Object.fromEntries(annotations.map((name) => [name, {}])),
    ...(size && { [`androidx.test.filters.${SIZE_ANNOTATIONS[size]}`]: {} }),
    ...((minApi || maxApi) && { "androidx.test.filters.SdkSuppress": levels }),
  };
}
