declare module "@devicefarmer/adbkit-apkreader" {
  export interface XmlAttribute {
    namespaceURI: string | null;
    name: string;
    /** The text as it was written, where the build tool kept it. */
    value: string | null;
    typedValue: { type: string | null; value: unknown };
  }

  export interface XmlElement {
    nodeName: string;
    attributes: XmlAttribute[];
    childNodes: XmlElement[];
  }

  export default class ApkReader {
    static open(path: string): PromiseLike<ApkReader>;
    /** Keeps only the last `<instrumentation>`; `readXml` has them all. */
    readManifest(): PromiseLike<Record<string, unknown>>;
    readXml(entry: string): PromiseLike<XmlElement>;
    readContent(entry: string): PromiseLike<Buffer>;
  }
}

declare module "@devicefarmer/adbkit-apkreader/lib/apkreader/parser/binaryxml.js" {
  import type { XmlElement } from "@devicefarmer/adbkit-apkreader";

  export default class BinaryXmlParser {
    constructor(buffer: Buffer);
    parse(): XmlElement | null;
  }
}
