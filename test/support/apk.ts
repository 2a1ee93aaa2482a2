import { crc32, deflateRawSync } from "node:zlib";

const ANDROID = "http://schemas.android.com/apk/res/android";
const NONE = 0xffffffff;

/** Android finds its own attributes by these ids, and expects them in this order. */
const ATTRIBUTE_IDS = {
  name: 0x01010003,
  authorities: 0x01010018,
  targetPackage: 0x01010021,
  minSdkVersion: 0x0101020c,
  versionCode: 0x0101021b,
  testOnly: 0x01010272,
};

const u16 = (...values) => Buffer.from(values.flatMap((value) => [value & 0xff, (value >>> 8) & 0xff]));
const u32 = (...values) => u16(...values.flatMap((value) => [value, value >>> 16]));

function chunk(type, header, ...parts) {
  const body = Buffer.concat(parts);
  return Buffer.concat([u16(type, 8 + header.length), u32(8 + header.length + body.length), header, body]);
}

function stringPool(strings) {
  const encoded = strings.map((text) => Buffer.concat([u16(text.length), Buffer.from(text, "utf16le"), u16(0)]));
  const offsets = [];
  let size = 0;
  for (const bytes of encoded) {
    offsets.push(size);
    size += bytes.length;
  }
  const header = u32(strings.length, 0, 0, 28 + 4 * strings.length, 0);
  return chunk(0x0001, header, u32(...offsets), ...encoded, Buffer.alloc(size % 4));
}

/** Compiles `[tag, attributes, ...children]` to Android's binary XML. */
export function binaryXml(root) {
  const strings = Object.keys(ATTRIBUTE_IDS);
  const indexOf = (text) => (strings.includes(text) ? strings.indexOf(text) : strings.push(text) - 1);
  const node = (type, ...parts) => chunk(type, u32(1, NONE), ...parts);

  function attribute([name, value]) {
    const identity = u32(name in ATTRIBUTE_IDS ? indexOf(ANDROID) : NONE, indexOf(name));
    const typed = (raw, type, data) => Buffer.concat([identity, u32(raw), u16(8, type << 8), u32(data)]);
    if (typeof value === "string") return typed(indexOf(value), 0x03, indexOf(value));
    return typeof value === "boolean" ? typed(NONE, 0x12, value ? NONE : 0) : typed(NONE, 0x10, value);
  }

  function element([tag, values, ...children]) {
    const attributes = Object.entries(values).filter(([, value]) => value !== undefined);
    const name = u32(NONE, indexOf(tag));
    const start = node(0x0102, name, u16(20, 20, attributes.length, 0, 0, 0), ...attributes.map(attribute));
    return [start, ...children.flatMap(element), node(0x0103, name)];
  }

  const namespace = u32(indexOf("android"), indexOf(ANDROID));
  const nodes = [node(0x0100, namespace), ...element(root), node(0x0101, namespace)];
  const ids = chunk(0x0180, u32(), u32(...Object.values(ATTRIBUTE_IDS)));
  return chunk(0x0003, u32(), stringPool(strings), ids, ...nodes);
}

/** A zip of `{ name: content }` with a fixed date. Only the manifest is compressed, so padding keeps its size. */
export function buildZip(files) {
  const entries = [];
  const directory = [];
  let offset = 0;
  for (const [path, content] of Object.entries(files)) {
    const name = Buffer.from(path);
    const bytes = Buffer.from(content);
    const method = path === "AndroidManifest.xml" ? 8 : 0;
    const data = method ? deflateRawSync(bytes) : bytes;
    const sizes = u32(crc32(bytes), data.length, bytes.length);
    const shared = Buffer.concat([u16(20, 0x800, method, 0, 0x221), sizes, u16(name.length, 0)]);
    entries.push(u32(0x04034b50), shared, name, data);
    directory.push(Buffer.concat([u32(0x02014b50), u16(20), shared, u16(0, 0, 0), u32(0, offset), name]));
    offset += 4 + shared.length + name.length + data.length;
  }
  const listing = Buffer.concat(directory);
  const end = [u32(0x06054b50), u16(0, 0, directory.length, directory.length), u32(listing.length, offset), u16(0)];
  return Buffer.concat([...entries, listing, ...end]);
}

/** An unsigned APK with a real binary manifest. Equal options give equal bytes. */
export function buildApk(options) {
  const { split, versionCode = 1, minSdk = 21, testOnly, abis = [], permissions = [], instrumentation = [] } = options;
  const { providers = [] } = options;
  const manifest = binaryXml([
    "manifest",
    { versionCode, package: options.package, split },
    ["uses-sdk", { minSdkVersion: minSdk }],
    ...permissions.map((name) => ["uses-permission", { name }]),
    ...instrumentation.map(({ name, targetPackage, metaData = {} }) => [
      "instrumentation",
      { name, targetPackage },
      ...Object.entries(metaData).map(([key, value]) => ["meta-data", { name: key, value }]),
    ]),
    ["application", { testOnly }, ...providers.map((authorities) => ["provider", { name: ".Provider", authorities }])],
  ]);
  const libraries = Object.fromEntries(abis.map((abi) => [`lib/${abi}/libnative.so`, abi]));
  return buildZip({ "AndroidManifest.xml": manifest, ...libraries, ...options.files });
}
