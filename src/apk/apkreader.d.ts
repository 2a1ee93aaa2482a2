declare module "@devicefarmer/adbkit-apkreader" {
  export interface XmlAttribute {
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
}

declare module "@devicefarmer/adbkit-apkreader/lib/apkreader/parser/binaryxml.js" {
  import type { XmlElement } from "@devicefarmer/adbkit-apkreader";

  export default class BinaryXmlParser {
    constructor(buffer: Buffer);
    parse(): XmlElement | null;
  }
}
