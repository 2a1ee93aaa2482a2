import { describe, expect, onTestFinished, test } from "vitest";
import { startFake } from "../../src/fake/index.js";
import { commandLine } from "../../src/host/shell-quote.js";
import { COMPONENT, rigOf, TOOLCHAIN, VERSIONS } from "./rig.js";

const name = (text) => `org.example.${text}`;
/** Each of these kinds as a scenario would describe it, in the order of a scan. */
const CLASSES = Object.entries({
  "green.class_assumes.AssumingTest": { tests: ["a", "b"], beforeClass: "assumption" },
  "green.ignored_class.IgnoredTest": { tests: ["a", "b"], ignored: true },
  "green.parameterized.NumberedTest": { tests: ["a[0]", "b[0]", "a[1]", "b[1]"] },
  "red.class_set_up_fails.FailingTest": { tests: ["a", "b"], beforeClass: "fail" },
  "red.class_tear_down_fails.FailingTest": { tests: ["a", "b"], afterClass: "fail" },
  "red.invalid.InvalidTest": { initializationError: true },
  "red.suite_set_up_fails.FailingSuite": { suite: [name("red.suite_set_up_fails.MemberTest")], beforeClass: "fail" },
  "red.suite_set_up_fails.MemberTest": { tests: ["a", "b"] },
  "red.suite_tear_down_fails.FailingSuite": {
    suite: [name("red.suite_tear_down_fails.MemberTest")],
    afterClass: "fail",
  },
  "red.suite_tear_down_fails.MemberTest": { tests: ["a", "b"] },
}).map(([className, spec]) => ({ name: name(className), ...spec }));
const NAMES = CLASSES.map((each) => each.name);
const KINDS = [...new Set(NAMES.map((each) => each.split(".").slice(2, 4).join(".")))];

/** The statuses, the summary's list and the runner's count in the log, without stacks and times. */
async function outline(device, args) {
  await device.shell("logcat -c");
  const extras = Object.entries(args).flatMap(([key, value]) => ["-e", key, value]);
  const { stdout } = await device.shell(commandLine(["am", "instrument", "-w", "-r", ...extras, COMPONENT]));
  const log = (await device.shell("logcat -d")).stdout;
  const lines = stdout.match(
    /^(INSTRUMENTATION_STATUS: (class|test|current|numtests)=|INSTRUMENTATION_(STATUS_)?CODE|\d+\) ).*/gm,
  );
  return [...lines, log.match(/run started: \d+/)?.[0]];
}

describe.skipIf(!TOOLCHAIN).each(VERSIONS)("the fake answers as AndroidJUnitRunner %s does", (runnerVersion) => {
  test.each([
    {},
    { log: "true" },
    { class: `${NAMES.toReversed()}` },
    { class: `${NAMES[1]}#a` },
    { class: `${NAMES[2]}#a,${NAMES[2]}#b[1]` },
    { class: `${NAMES[6]},${NAMES[8]}`, notClass: `${NAMES[7]},${NAMES[9]}#a` },
    { class: NAMES[2], notClass: NAMES[2] },
    { tests_regex: "MemberTest#b" },
    { package: "org.example.none" },
  ])("%j", async (args) => {
    const real = await rigOf(runnerVersion, KINDS, { devices: [{}] });
    const tests = { name: "org.example.test", instrumentation: { runnerVersion }, classes: CLASSES };
    const fake = await startFake({ packages: [{ name: "org.example" }, tests] });
    onTestFinished(() => fake.close());
    expect(await outline(fake.device(), args)).toEqual(await outline(real.fake.device(), args));
  });
});
