import type { Content } from "./content.js";
import type { DexFile } from "./dex-file.js";
import { OPCODE, OPERAND, OPERANDS, PAYLOAD, UNITS } from "./opcodes.js";

const HEADER_BYTES = 16;
const NO_INSTRUCTION = -1;

/**
 * Reads methods' code into a class's content. A place in the code counts as the number of the instruction there, since
 * addresses shift when a string's index outgrows 16 bits, and with them the width of jumps and the padding.
 */
export class MethodCode {
  readonly #dex: DexFile;
  readonly #view: DataView;
  readonly #content: Content;
  /** By address, for the method being read. */
  #numbers = new Int32Array(1024);
  /** The addresses that it refers to. */
  #places: number[] = [];

  constructor(dex: DexFile, content: Content) {
    this.#dex = dex;
    this.#view = new DataView(dex.bytes.buffer, dex.bytes.byteOffset, dex.bytes.length);
    this.#content = content;
  }

  read(at: number): void {
    const view = this.#view;
    const { hash, mentions } = this.#content;
    const size = view.getUint32(at + 12, true);
    const start = at + HEADER_BYTES;
    if (start + 2 * size > view.byteLength) throw new RangeError("a method's code lies outside it");
    this.#dex.spend(size);
    if (size >= this.#numbers.length) this.#numbers = new Int32Array(size + 1);
    const numbers = this.#numbers;
    // Most methods are too short for `fill` to pay.
    for (let address = 0; address <= size; address++) numbers[address] = NO_INSTRUCTION;
    if (this.#places.length > 0) this.#places = [];
    // Its registers and parameters.
    hash.add(view.getInt32(at, true));
    const lookUps = this.#instructions(start, size);
    this.#tries(start + 2 * (size + (size & 1)), view.getUint16(at + 6, true));
    for (const address of this.#places) {
      const number = address <= size ? (numbers[address] ?? NO_INSTRUCTION) : NO_INSTRUCTION;
      if (number === NO_INSTRUCTION) throw new RangeError("a jump leads to no instruction");
      hash.add(number);
    }
    // After a jump, the register may hold another name.
    const places = lookUps.length > 0 ? new Set(this.#places) : undefined;
    for (const address of lookUps)
      if (places?.has(address)) mentions.call(view.getUint16(start + 2 * address + 2, true));
  }

  /** Returns the addresses of each `Class.forName("literal")`, which is no call of note: the string says it all. */
  #instructions(start: number, size: number): number[] {
    const view = this.#view;
    const content = this.#content;
    const { hash } = content;
    const lookUps: number[] = [];
    let number = 0;
    let address = 0;
    let registerOfString = -1;
    while (address < size) {
      const at = start + 2 * address;
      const first = view.getUint16(at, true);
      const opcode = first & 0xff;
      this.#numbers[address] = number;
      if (opcode === OPCODE.nop) {
        address += this.#unitsOfData(at);
        continue;
      }
      const units = UNITS[opcode] ?? 0;
      if (units === 0) throw new RangeError(`it has the unknown opcode ${opcode}`);
      const operand = OPERANDS[opcode];
      const second = units > 1 ? view.getUint16(at + 2, true) : 0;
      if (operand === OPERAND.string) {
        hash.add((first & 0xff00) | OPCODE.constString);
        content.string(units === 2 ? second : view.getUint32(at + 2, true));
      } else if (operand === OPERAND.goto) {
        hash.add(OPCODE.goto);
        const offset =
          units === 3 ? view.getInt32(at + 2, true) : units === 2 ? (second << 16) >> 16 : view.getInt8(at + 1);
        this.#places.push(address + offset);
      } else if (operand === OPERAND.payload) {
        hash.add(first);
        this.#payload(at + 2 * view.getInt32(at + 2, true), address);
      } else {
        hash.add(first);
        for (let unit = 2; unit < units && unit < (operand === OPERAND.none ? 5 : 3); unit++)
          hash.add(view.getUint16(at + 2 * unit, true));
        if (operand === OPERAND.none) hash.add(second);
        else if (operand === OPERAND.method) {
          content.method(second);
          const takesString = opcode === OPCODE.invokeStatic && (view.getUint8(at + 4) & 0xf) === registerOfString;
          if (takesString && this.#isForName(second)) lookUps.push(address);
          else content.mentions.call(second);
        } else if (operand === OPERAND.field) content.field(second);
        else if (operand === OPERAND.type) content.type(second);
        else if (operand === OPERAND.branch) this.#places.push(address + ((second << 16) >> 16));
        else if (operand === OPERAND.callSite) content.callSite(second);
        else if (operand === OPERAND.methodHandle) content.methodHandle(second);
        else if (operand === OPERAND.proto) content.proto(second);
        else {
          content.method(second);
          content.proto(view.getUint16(at + 6, true));
        }
      }
      registerOfString = operand === OPERAND.string ? first >> 8 : -1;
      address += units;
      number++;
    }
    if (address > size) throw new RangeError("an instruction runs past its method's end");
    this.#numbers[size] = number;
    hash.add(number);
    return lookUps;
  }

  #isForName(method: number): boolean {
    const dex = this.#dex;
    const at = dex.row("methods", method);
    const owner = dex.type(this.#view.getUint16(at, true));
    return owner === "java.lang.Class" && dex.string(this.#view.getUint32(at + 4, true)) === "forName";
  }

  /** The length of a payload, or of padding. */
  #unitsOfData(at: number): number {
    const view = this.#view;
    const kind = view.getUint16(at, true);
    if (kind === OPCODE.nop) return 1;
    const count = view.getUint16(at + 2, true);
    if (kind === PAYLOAD.packedSwitch) return 4 + 2 * count;
    if (kind === PAYLOAD.sparseSwitch) return 2 + 4 * count;
    if (kind === PAYLOAD.array) return 4 + Math.ceil((count * view.getUint32(at + 4, true)) / 2);
    throw new RangeError(`it has the unknown payload ${kind}`);
  }

  #payload(at: number, from: number): void {
    const view = this.#view;
    const kind = view.getUint16(at, true);
    if (kind === OPCODE.nop) throw new RangeError("a payload is missing");
    const units = this.#unitsOfData(at);
    const end = at + 2 * units;
    this.#dex.spend(units);
    const targetsAt = kind === PAYLOAD.array ? end : end - 4 * view.getUint16(at + 2, true);
    this.#content.hash.addBytes(this.#dex.bytes, at, targetsAt);
    for (let next = targetsAt; next < end; next += 4) this.#places.push(from + view.getInt32(next, true));
  }

  #tries(at: number, count: number): void {
    const view = this.#view;
    const content = this.#content;
    for (let index = 0, all = content.count(count); index < all; index++) {
      const row = at + 8 * index;
      const first = view.getUint32(row, true);
      this.#places.push(first, this.#instructionFrom(first + view.getUint16(row + 4, true)));
      const handlers = this.#dex.cursor(at + 8 * count + view.getUint16(row + 6, true));
      const typed = handlers.sleb128();
      content.hash.add(typed);
      for (let left = content.count(Math.abs(typed)); left > 0; left--) {
        content.type(handlers.uleb128());
        this.#places.push(handlers.uleb128());
      }
      if (typed <= 0) this.#places.push(handlers.uleb128());
    }
  }

  /** A try block covers each instruction that starts in it, so it may end within its last one. */
  #instructionFrom(address: number): number {
    let next = address;
    while (next < address + 4 && this.#numbers[next] === NO_INSTRUCTION) next++;
    return next;
  }
}
