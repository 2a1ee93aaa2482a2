import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { groupByCause } from "../../reporters/shared/causes.js";
import { exceptionClassOf, foldedStack } from "../../reporters/shared/stack.js";
import { supplied } from "../support/needs.js";
import { attempt, result } from "./runs.js";

const captures = supplied("INSTR_CAPTURES");

describe("stacks", () => {
  it.each([
    ["java.lang.AssertionError\n\tat a.B.c(B.kt:1)", "java.lang.AssertionError"],
    ["FATAL EXCEPTION: main\nProcess: com.example, PID: 1\na.b.Outer$Boom: no", "a.b.Outer$Boom"],
    ["Process crashed.", undefined],
    ["com.example: killed", undefined],
  ])("finds the exception class of %j", (stack, name) => {
    expect(exceptionClassOf(stack)).toBe(name);
  });

  it("keeps the frames of a test that lives in a framework package", () => {
    const stack =
      "Boom\n\tat androidx.room.DaoTest.reads(DaoTest.kt:9)\n\tat java.A.b(A.java:1)\n\tat java.A.c(A.java:2)";
    expect(foldedStack(stack, "androidx.room.DaoTest")).toBe(
      "Boom\n\tat androidx.room.DaoTest.reads(DaoTest.kt:9)\n\t… 2 framework frames",
    );
  });

  it.skipIf(!captures)("folds a real Espresso stack down to the app's frames", () => {
    const transcript = readFileSync(join(captures, "instrumentation", "fail-espresso-caused-by.txt"), "utf8");
    const folded = foldedStack(/stack=(.*?)\nINSTRUMENTATION_/s.exec(transcript)[1]);
    expect(folded).toContain("MainActivityAllureTest.kt:56");
    expect(folded).toContain("Caused by: ");
    expect(folded).not.toContain("ParentRunner");
  });
});

describe("causes", () => {
  const sizesOf = (...stacks) =>
    groupByCause(
      stacks.map((stack) => result("a", "failed", { attempts: [attempt("failed", { stack, message: undefined })] })),
    ).map((cause) => cause.length);
  const at = (line) => `\n\tat com.example.CartTest.a(CartTest.kt:${line})`;

  it("joins one fault seen from different tests, largest group first", () => {
    expect(sizesOf("a.Other: x", `a.Boom: View@1a2b3c4${at(1)}`, `a.Boom: View@ffe0912${at(2)}`)).toEqual([2, 1]);
  });

  it("keeps apart equal assertions on different lines, and equal wrappers of different roots", () => {
    expect(sizesOf(`a.AssertionError: false${at(1)}`, `a.AssertionError: false${at(2)}`)).toEqual([1, 1]);
    expect(sizesOf("a.Wrap: x\nCaused by: a.One", "a.Wrap: x\nCaused by: a.Two")).toEqual([1, 1]);
  });
});
