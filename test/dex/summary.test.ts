import { execFileSync } from "node:child_process";
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { readDexFiles } from "../../src/dex/apk-code.js";
import { OPERAND, OPERANDS, UNITS } from "../../src/dex/opcodes.js";
import { classesIn, summarise } from "../../src/dex/summary.js";
import { dexOf } from "../changes/dex-with-code.js";
import { supplied, tool } from "../support/needs.js";
import { tempFolder } from "../support/temp.js";

const NO_TRAITS = { ofType: () => 0, ofCall: () => 0 };
/** dexdump takes a minute for the large files. Set the variable to compare those too. */
const MAX_DEX_BYTES = process.env.INSTR_ALL_DEX ? Infinity : 400_000;

async function classesOf(dex) {
  const summary = await summarise(dex, NO_TRAITS, () => undefined);
  return classesIn(summary).map(({ id, fingerprint, mentions }) => ({
    name: summary.names[id],
    fingerprint: `${fingerprint.high} ${fingerprint.low}`,
    mentions: Array.from(mentions, (each) => summary.names[each]),
  }));
}

describe("a class's fingerprint", () => {
  const CART = { name: "a.Cart", uses: ["a.Item"], strings: ["text"], calls: ["a.Till ring"], tests: ["sums"] };
  const fingerprintOf = async (change, padding = 0) =>
    (await classesOf(dexOf([{ ...CART, ...change }], padding)))[0].fingerprint;

  it("is the same under other indexes and with other debug annotations", async () => {
    const annotations = [
      ["kotlin.jvm.internal.SourceDebugExtension", "SMAP 1#1,20:1"],
      ["dalvik.annotation.SourceDebugExtension", "SMAP"],
      ["kotlin.coroutines.jvm.internal.DebugMetadata", "12"],
    ];
    expect(await fingerprintOf({ annotations }, 300)).toBe(await fingerprintOf({}));
  });

  it("differs for each change of meaning", async () => {
    const long = "x".repeat(70_000);
    const changes = [
      ...[{}, { constant: 1 }, { uses: ["a.Other"] }, { calls: ["a.Till rang"] }, { calls: ["a.Tall ring"] }],
      ...[{ strings: [`${long}a`] }, { strings: [`${long}b`] }, { tests: ["adds"] }, { supertypes: ["a.Base"] }],
      ...[{ annotations: [["a.Named", "x"]] }, { annotations: [["a.Named", "y"]] }],
    ];
    expect(new Set(await Promise.all(changes.map((change) => fingerprintOf(change)))).size).toBe(changes.length);
  });

  it("is read or refused, whatever bytes are damaged", async () => {
    const dex = dexOf([CART, { name: "a.Item", annotations: [["a.Named", "a.b.C"]] }]);
    const damage = fc.array(fc.tuple(fc.nat(dex.length - 1), fc.nat(255)), { minLength: 1, maxLength: 6 });
    const property = fc.asyncProperty(damage, async (bytes) => {
      const copy = Buffer.from(dex);
      for (const [at, value] of bytes) copy[at] = value;
      await classesOf(copy).catch((error) => expect(error).toBeInstanceOf(RangeError));
    });
    await fc.assert(property, { seed: 1, numRuns: 2000 });
    await expect(classesOf(dex.subarray(0, -1))).rejects.toThrow(RangeError);
  });
});

const FOLDERS = [supplied("INSTR_REAL_RUNNER"), supplied("INSTR_REAL_APKS")];
const INSTRUCTION = /^[\da-f]{6}: ([\da-f]{2})[^|]*\|([\da-f]{4,}): (.*)$/;
const OPERAND_IN_COMMENT = { string: OPERAND.string, type: OPERAND.type, field: OPERAND.field, method: OPERAND.method };

/** By class: what dexdump prints, less indexes and addresses, and the types in its instructions. */
function dump(dex, folder, wrong) {
  writeFileSync(join(folder, "a.dex"), dex);
  const output = execFileSync("dexdump", ["-d", "-a", join(folder, "a.dex")], { maxBuffer: 2 ** 30 }).toString(
    "latin1",
  );
  const annotations = new Map();
  const classes = new Map();
  for (const part of output.split(/^(?=Class #\d+ (?:annotations:| +-)$)/m).slice(1)) {
    const [, number, isAnnotations] = /^Class #(\d+) (a)?/.exec(part);
    if (isAnnotations) {
      const kept = part.replace(
        /^ {2}VISIBILITY_\w+ \S*(SourceDebugExtension|DebugMetadata|SynthesizedClass)[\s\S]*?(?=^ {2}VIS|^Ann|\n$)/gm,
        "",
      );
      annotations.set(number, kept.replace(/#\d+/g, ""));
      continue;
    }
    const types = new Set();
    let expected;
    const lines = part.split("\n").flatMap((line) => {
      const [, hex, address, text] = INSTRUCTION.exec(line) ?? [];
      if (!text) {
        expected = undefined;
        return /^Class #|^[\da-f]{6}: |line=|reg=|source_file_idx/.test(line)
          ? []
          : line.replace(/ \/\/ string@.*/, "");
      }
      const [opcode, at] = [Number.parseInt(hex, 16), Number.parseInt(address, 16)];
      if (expected !== undefined && at !== expected) wrong.push(`the instruction before ${line}`);
      expected = opcode === 0 ? undefined : at + UNITS[opcode];
      if (text.startsWith("const-string")) return text.replace(/ \/\/ string@\w+$/, "");
      const operand = OPERAND_IN_COMMENT[/\/\/ (\w+)@\w+$/.exec(text)?.[1]];
      if (operand && OPERANDS[opcode] !== operand) wrong.push(line);
      for (const [, type] of text.matchAll(/L([\w/$-]+);/g)) types.add(type.replaceAll("/", "."));
      return text.replace(/ \/\/ \w+@\w+$/, "");
    });
    const name = /descriptor {2}: 'L(.*);'/.exec(part)[1].replaceAll("/", ".");
    classes.set(name, { code: lines.join("\n").trim(), annotations: annotations.get(number), types });
  }
  return classes;
}

/** Less what moves when a string's index needs 32 bits, or the compiler pads. */
function withoutLayout(code) {
  return code
    .replace(/^( +insns size.*|nop .*)\n/gm, "")
    .replace(/^(const-string|goto)\/\w+/gm, "$1")
    .replace(/[\da-f]+ \/\/ [+-][\da-f]+$|0x[\da-f]{4} - 0x[\da-f]{4}$|-> 0x[\da-f]{4}$/gm, "");
}

describe.skipIf(!tool("dexdump") || FOLDERS.includes(undefined))(
  "real APKs, beside dexdump",
  { timeout: 600_000 },
  () => {
    it("have the same instructions and types, and equal fingerprints just where their text is equal", async () => {
      const folder = tempFolder();
      const apks = FOLDERS.flatMap((at) =>
        readdirSync(at).flatMap((name) => (name.endsWith(".apk") ? join(at, name) : [])),
      );
      const wrong = [];
      const seen = new Map();
      const pairs = { equal: 0, different: 0 };
      for (const dex of apks.flatMap(readDexFiles).filter(({ length }) => length <= MAX_DEX_BYTES)) {
        const dumped = dump(dex, folder, wrong);
        const ours = await classesOf(dex);
        expect(ours.map(({ name }) => name)).toEqual([...dumped.keys()]);
        for (const { name, fingerprint, mentions } of ours) {
          const { code, annotations, types } = dumped.get(name);
          for (const type of types) if (!mentions.includes(type)) wrong.push(`${name} mentions ${type}`);
          const other = seen.get(name);
          seen.set(name, { fingerprint, code, annotations });
          if (!other) continue;
          const isEqual = other.fingerprint === fingerprint;
          pairs[isEqual ? "equal" : "different"]++;
          if (isEqual && withoutLayout(other.code) !== withoutLayout(code)) wrong.push(`${name} differs`);
          if (!isEqual && other.code === code && other.annotations === annotations) wrong.push(`${name} is the same`);
        }
      }
      expect(wrong.slice(0, 20)).toEqual([]);
      expect(Math.min(pairs.equal, pairs.different)).toBeGreaterThan(20);
    });
  },
);
