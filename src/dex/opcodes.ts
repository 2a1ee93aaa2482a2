/** What an instruction holds beside registers and literals. */
export const OPERAND = {
  none: 0,
  string: 1,
  type: 2,
  field: 3,
  method: 4,
  methodAndProto: 5,
  callSite: 6,
  methodHandle: 7,
  proto: 8,
  goto: 9,
  branch: 10,
  payload: 11,
} as const;

/** From an opcode up to the next row's: the length in 16-bit units, which is 0 for unused opcodes, and the operand. */
const RANGES: [first: number, units: number, operand?: keyof typeof OPERAND][] = [
  [0x00, 1], // nop, move
  [0x02, 2],
  [0x03, 3],
  [0x04, 1], // move-wide
  [0x05, 2],
  [0x06, 3],
  [0x07, 1], // move-object
  [0x08, 2],
  [0x09, 3],
  [0x0a, 1], // move-result, return, const/4
  [0x13, 2], // const
  [0x14, 3],
  [0x15, 2],
  [0x17, 3],
  [0x18, 5],
  [0x19, 2],
  [0x1a, 2, "string"],
  [0x1b, 3, "string"],
  [0x1c, 2, "type"], // const-class
  [0x1d, 1], // monitor
  [0x1f, 2, "type"], // check-cast, instance-of
  [0x21, 1], // array-length
  [0x22, 2, "type"], // new-instance, new-array
  [0x24, 3, "type"], // filled-new-array
  [0x26, 3, "payload"], // fill-array-data
  [0x27, 1], // throw
  [0x28, 1, "goto"],
  [0x29, 2, "goto"],
  [0x2a, 3, "goto"],
  [0x2b, 3, "payload"], // switch
  [0x2d, 2], // cmp
  [0x32, 2, "branch"], // if
  [0x3e, 0],
  [0x44, 2], // aget, aput
  [0x52, 2, "field"],
  [0x6e, 3, "method"],
  [0x73, 0],
  [0x74, 3, "method"],
  [0x79, 0],
  [0x7b, 1], // unary operations
  [0x90, 2], // binary operations
  [0xb0, 1],
  [0xd0, 2],
  [0xe3, 0],
  [0xfa, 4, "methodAndProto"], // invoke-polymorphic
  [0xfc, 3, "callSite"], // invoke-custom
  [0xfe, 2, "methodHandle"],
  [0xff, 2, "proto"],
];

/** By opcode. */
export const UNITS = new Uint8Array(256);
export const OPERANDS = new Uint8Array(256);
for (const [first, units, operand = "none"] of RANGES) {
  UNITS.fill(units, first);
  OPERANDS.fill(OPERAND[operand], first);
}

export const OPCODE = { nop: 0x00, constString: 0x1a, goto: 0x28, invokeStatic: 0x71 };
/** The first unit of the data that a switch or an array's initializer points at. */
export const PAYLOAD = { packedSwitch: 0x100, sparseSwitch: 0x200, array: 0x300 };
