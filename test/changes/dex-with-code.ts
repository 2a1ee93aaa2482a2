const HEADER_BYTES = 0x70;
const descriptorOf = (name) => `L${name.replaceAll(".", "/")};`;
const u16 = (...values) => values.flatMap((value) => [value & 0xff, (value >>> 8) & 0xff]);
const u32 = (...values) => values.flatMap((value) => u16(value, value >>> 16));
const uleb = (...values) => values.flatMap((value) => (value < 0x80 ? value : [value | 0x80, ...uleb(value >>> 7)]));

/**
 * As much of a dex file as instr reads. A class is `{ name, supertypes, tests, annotations, runWith, constant, uses,
 * strings, calls }`, and has one method with code, which holds the last four. A call is `owner method`, and an annotation
 * is `[type, text]`. `padding` adds unused strings, which moves every index.
 */
export function dexOf(classes, padding = 0) {
  const table = () => {
    const rows = [];
    return Object.assign((row) => (rows.includes(row) ? rows.indexOf(row) : rows.push(row) - 1), { rows });
  };
  const [string, typeRow, method] = [table(), table(), table()];
  const type = (name) => typeRow(string(descriptorOf(name)));
  for (let index = 0; index < padding; index++) method(`pad.P${index} pad`) + type(`pad.P${index}`);
  const nothing = typeRow(string("V"));
  const data = [];
  const put = (bytes) => {
    while (data.length % 4) data.push(0);
    return HEADER_BYTES + data.push(...bytes) - bytes.length;
  };
  const annotationSet = (items) => put(u32(items.length, ...items.map((item) => put([1, ...item]))));

  const definitions = classes.flatMap((each) => {
    const { name, supertypes = ["java.lang.Object"], tests = [], annotations = [], runWith } = each;
    const { constant = 0, uses = [], strings = [], calls = [] } = each;
    const code = [
      ...[0x13, constant],
      ...uses.flatMap((used) => [0x1c, type(used)]),
      ...strings.flatMap((text) => [0x1a, string(text)]),
      ...calls.flatMap((call) => [0x1071, method(call), 0]),
      0x0e,
    ];
    const codeAt = put([...u16(1, 0, 1, 0), ...u32(0, code.length), ...u16(...code)]);
    const [first, ...ofTests] = ["own", ...tests].map((member) => method(`${name} ${member}`));
    const members = put(uleb(0, 0, 0, 1 + tests.length, first, 1, codeAt, ...tests.flatMap(() => [1, 0x101, 0])));
    const ofClass = annotations.map(([kind, text]) => [
      ...uleb(type(kind), 1, string("value")),
      0x37,
      ...u16(string(text)),
    ]);
    if (runWith)
      ofClass.push([...uleb(type("org.junit.runner.RunWith"), 1, string("value")), 0x38, ...u16(type(runWith))]);
    const ofMethods = ofTests.flatMap((index) => [index, annotationSet([uleb(type("org.junit.Test"), 0)])]);
    const directory = put(u32(annotationSet(ofClass), 0, tests.length, 0, ...ofMethods));
    const [superclass, ...interfaces] = supertypes.map(type);
    const interfacesAt = put([...u32(interfaces.length), ...u16(...interfaces)]);
    return u32(type(name), 1, superclass, interfacesAt, -1, directory, members, 0);
  });
  const methods = method.rows.flatMap((row) => [...u16(type(row.split(" ")[0]), 0), ...u32(string(row.split(" ")[1]))]);
  const texts = string.rows.map((text) => put([...uleb(text.length), ...Buffer.from(text), 0]));
  const tables = [
    ...[texts.length, put(u32(...texts)), typeRow.rows.length, put(u32(...typeRow.rows))],
    ...[1, put(u32(string("V"), nothing, 0)), 0, 0],
    ...[method.rows.length, put(methods), classes.length, put(definitions)],
  ];
  const mapAt = put(u32(0));
  const header = u32(
    ...Array(6).fill(0),
    HEADER_BYTES + data.length,
    HEADER_BYTES,
    0x12345678,
    0,
    0,
    mapAt,
    ...tables,
    0,
    0,
  );
  return Buffer.concat([Buffer.from("dex\n035\0"), Buffer.from(header), Buffer.from(data)]);
}
