import type { DexFile } from "./dex-file.js";

const HEADER_BYTES = 16;
const CONST_STRING = 0x1a;
const CONST_STRING_JUMBO = 0x1b;

/** Whether a method's code may load a string. It takes every unit for an instruction, so it errs only towards yes. */
export function mayLoad(dex: DexFile, codeAt: number, text: string): boolean {
  const { bytes } = dex;
  const units = codeAt === 0 ? 0 : bytes.readUInt32LE(codeAt + 12);
  dex.spend(units);
  for (let unit = 0, at = codeAt + HEADER_BYTES; unit < units - 1; unit++, at += 2) {
    if (bytes[at] !== CONST_STRING && bytes[at] !== CONST_STRING_JUMBO) continue;
    const index = bytes.readUIntLE(at + 2, bytes[at] === CONST_STRING ? 2 : 4);
    if (index < dex.size("strings") && dex.string(index) === text) return true;
  }
  return false;
}
