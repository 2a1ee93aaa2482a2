import { describe, expect, test } from "vitest";
import { selectorOf } from "../../src/model/test.js";
import { expectSameBodies, expectSameRun, expectSameVerdicts, nameOf, stable } from "./plain-run.js";
import { COMPONENT, kindsIn, rigOf, TOOLCHAIN, VERSIONS } from "./rig.js";

const INSTALLED = ["--instrumentation", COMPONENT];
/** Without the code, nothing shows that these tests depend on each other, and instr warns of that. */
const ORDERED = /ordered|class_timeout/;

const [LATEST] = VERSIONS;

const PULLED = "only --instrumentation";
const UNREADABLE = "an APK that cannot be read";
const MISREAD = "an APK that shows every other kind";
const SOURCES = {
  "the APK": (kinds) => ({ flags: [], inApk: kinds }),
  [PULLED]: (kinds) => ({ flags: INSTALLED, inApk: kinds }),
  [UNREADABLE]: () => ({ flags: INSTALLED, inApk: [] }),
  [MISREAD]: (kinds) => ({ flags: [], inApk: kinds.filter((_, index) => index % 2 === 0) }),
};

// Isolation takes a JVM for each class or test, so it leaves out the sources that would show nothing new.
describe.skipIf(!TOOLCHAIN).each(VERSIONS)("AndroidJUnitRunner %s", (version) => {
  describe.each(["green", "red"])("with all %s kinds", (group) => {
    describe.each(version === LATEST ? Object.keys(SOURCES) : ["the APK", UNREADABLE])("and %s", (source) => {
      const isReadWhole = source !== MISREAD && source !== UNREADABLE;

      async function setUp(kinds = kindsIn(group)) {
        const { flags, inApk } = SOURCES[source](kinds);
        const rig = await rigOf(version, kinds, { inApk });
        return { ...rig, truth: await rig.plain(), run: (...args) => rig.run(...flags, ...args) };
      }

      test("one device takes one launch, of the plain command", async () => {
        const { run, one, truth, fake } = await setUp();
        expectSameRun(await run(...one), truth);
        const [, ...launches] = fake.device().launches;
        expect(launches.map(({ args }) => Object.keys(args))).toEqual([["additionalTestOutputDir"]]);
      });

      /** A class that the APK does not show runs in every launch that has to scan, as one with a `suite()` does. */
      function expectSame(result, truth) {
        if (isReadWhole) return expectSameRun(result, truth);
        expectSameVerdicts(result, truth);
        expectSameBodies(result, truth);
      }

      test("three devices", async () => {
        const { run, truth } = await setUp();
        expectSame(await run(), truth);
      });

      test("three shards, and their merge", async () => {
        const { run, truth, instr, space, fake } = await setUp();
        const bodies = [];
        for (const [index, { serial }] of fake.devices.entries())
          bodies.push(
            ...(await run("--device", serial, "--shard", `${index + 1}/3`, "--out", `shards/${index}`)).bodies,
          );
        const { code } = await instr("merge", "shards", "--out", "merged");
        const merged = space.results("merged");
        expectSame({ ...merged, exitCode: code, bodies }, truth);
        expect(new Set(merged.tests.map(selectorOf)).size).toBe(merged.tests.length);
      });

      if (source !== PULLED)
        test("--isolate class", async () => {
          const { run, truth } = await setUp();
          expectSame(await run("--isolate", "class"), truth);
        });

      if (source !== PULLED && source !== MISREAD)
        test("--isolate test", async () => {
          const isBlind = source === UNREADABLE;
          const { run, truth } = await setUp(kindsIn(group).filter((kind) => !(isBlind && ORDERED.test(kind))));
          const result = await run("--isolate", "test");
          expect(result.warnings.some((warning) => warning.includes("depend on their order"))).toBe(isBlind);
          expectSame(result, truth);
        });

      test("--repeat 2", async () => {
        const { run, truth, one } = await setUp();
        const result = await run(...one, "--repeat", "2");
        expectSameVerdicts(result, truth);
        expectSameBodies(result, truth);
        const runsOf = ({ bodies }, body) => bodies.filter((each) => each === body).length;
        // A test that skips itself is not repeated.
        const tooRare = truth.bodies.filter(
          (body) => runsOf(result, body) < 2 * runsOf(truth, body) && !/#assumes/.test(body),
        );
        expect(tooRare).toEqual([]);
      });

      if (group === "green") return;
      test("--retries 1, and then --last-failed", async () => {
        const { run, truth, one } = await setUp();
        const result = await run(...one, "--retries", "1");
        expectSameVerdicts(result, truth);
        expectSameBodies(result, truth);

        const again = await run("--last-failed");
        // Whether a class's own failure is an error, an entry or its tests' depends on what is known of the class.
        const red = ({ tests, errors }) => {
          const failed = tests.filter(({ status }) => status === "failed");
          const classes = new Set([...failed, ...errors].map(({ className }) => className));
          return [
            failed
              .map(nameOf)
              .filter((name) => name in truth.verdicts)
              .sort(),
            [...classes].sort(),
          ];
        };
        expect([red(again), again.exitCode]).toEqual([red(result), 1]);
        const countOf = ({ bodies }) => (isReadWhole ? bodies : [...new Set(bodies.map(stable))]).length;
        expect(countOf(again)).toBeLessThan(countOf(truth));
      });
    });
  });
});
