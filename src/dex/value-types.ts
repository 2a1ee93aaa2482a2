/** The types of an encoded value, in the low five bits of its first byte. */
export const VALUE = {
  long: 0x06,
  double: 0x11,
  proto: 0x15,
  methodHandle: 0x16,
  string: 0x17,
  type: 0x18,
  field: 0x19,
  method: 0x1a,
  enum: 0x1b,
  array: 0x1c,
  annotation: 0x1d,
  null: 0x1e,
  boolean: 0x1f,
};

/** Arrays and annotations that are nested more deeply are taken for a broken file. */
export const MAX_NESTING = 32;
