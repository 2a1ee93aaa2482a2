import { join } from "node:path";
import { expect, test } from "vitest";
import { tasksOf } from "../../src/gradle/tasks.js";
import { chooseVariants } from "../../src/gradle/variant-choice.js";
import { writeBuild } from "../support/gradle-project.js";
import { setUp } from "./planning.js";

const STAGES = ["preProd/debug", "prod/debug"];

function tasksFor(described, given?) {
  const model = setUp({}).answer(described);
  const last = model.modules.at(-1);
  const { variants, wanted, warnings } = chooseVariants(model, [last], given, false);
  return [...tasksOf(model, last, variants.get(last), wanted), ...warnings];
}

test.each([
  [{}, "prod", "ProdDebug"],
  [{}, "preProd", "PreProdDebug"],
  [{ defaults: ["preProd"] }, "prod", "ProdDebug"],
  [{ defaults: ["prod"] }, undefined, "ProdDebug"],
  [{ defaults: ["prod"] }, "debug", "ProdDebug"],
])("of prod and preProd, %j and --variant %s choose %s", (app, given, variant) => {
  expect(tasksFor({ ":app": { variants: STAGES, ...app } }, given)).toEqual([
    `:app:assemble${variant}`,
    `:app:assemble${variant}AndroidTest`,
  ]);
});

test("a library and a test module take prod, and not preProd", () => {
  const library = { ":app": { variants: ["prod/free/debug"] }, ":lib": { kind: "library", variants: STAGES } };
  expect(tasksFor(library)).toEqual([":lib:assembleProdDebugAndroidTest"]);
  const e2e = { ":app": { variants: STAGES }, ":e2e": { kind: "test", target: ":app", fallbacks: ["prod"] } };
  expect(tasksFor(e2e)).toEqual([":app:assembleProdDebug", ":e2e:assembleDebug"]);
});

test("debug does not stand in for a minifiedDebug that has no tests", () => {
  expect(() => tasksFor({ ":app": { variants: ["debug", "!minifiedDebug"] } }, "minifiedDebug")).toThrow(
    "no device tests of the variant minifiedDebug",
  );
});

test("prodDebug does not stand in for a preProdDebug whose tests are not built", async () => {
  const { root, refusal } = setUp({ ":app": { variant: "prod/debug" } });
  writeBuild(join(root, "app/build"), { variant: "preProd/debug", test: false });
  expect(await refusal({ variant: "preProdDebug" })).toMatch("preProdDebug tests of :app are not built");
});

test.each([
  ['create("prod") {}\ncreate("preProd") {}', [expect.stringContaining(":app runs preProdDebug")]],
  ['create("pre") {}\ncreate("prod") {}', []],
])("with the flavours %j, preProdDebug runs for prodDebug with the warnings %j", async (flavors, warnings) => {
  const { plan } = setUp({ ":app": { variant: "preProd/debug", script: `android { productFlavors { ${flavors} } }` } });
  expect((await plan({ variant: "prodDebug" })).warnings).toEqual(warnings);
});

test("preProd does not get the runner arguments of prod", async () => {
  const script = `android { productFlavors {
    create("prod") { testInstrumentationRunnerArguments["size"] = "small" }
    create("preProd") { testInstrumentationRunnerArguments["stage"] = "pre" }
  } }`;
  const { plan } = setUp({ ":app": { variant: "preProd/debug", script } });
  expect((await plan()).modules[0].runnerArgs).toEqual([["stage", "pre"]]);
});
