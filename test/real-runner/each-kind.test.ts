import { describe, expect, test } from "vitest";
import { expectSameRun } from "./plain-run.js";
import { kindsIn, rigOf, TOOLCHAIN, VERSIONS } from "./rig.js";

// Alone in its APK, a kind decides the exit code. The other files run all kinds together, in every mode.
describe.skipIf(!TOOLCHAIN).each(VERSIONS)("AndroidJUnitRunner %s", (version) => {
  test.each([...kindsIn("green"), ...kindsIn("red")])("%s on one device and on three", async (kind) => {
    const { plain, run, one } = await rigOf(version, [kind]);
    const truth = await plain();
    // The runner is content to have found nothing at all, and instr is not.
    if (kind === "green.no_parameters") return expect([truth.verdicts, (await run()).exitCode]).toEqual([{}, 3]);
    expect(truth.exitCode === 0).toBe(kind.startsWith("green."));
    expectSameRun(await run(...one, "--timeout", "30m"), truth);
    expectSameRun(await run(), truth);
  });
});
