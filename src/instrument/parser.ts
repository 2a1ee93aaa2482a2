import { BlockSplitter, LineSplitter } from "../host/lines.js";
import type { InstrumentationEnd, InstrumentationEvent } from "./events.js";
import { InstrumentationReader } from "./instrumentation.js";
import { RecordReader } from "./records.js";

/** Bytes of one live `am instrument -w -r` in, events out. */
export class InstrumentationParser {
  readonly #reader: InstrumentationReader;
  readonly #records = new RecordReader((record) => this.#reader.push(record));
  readonly #stdout = new BlockSplitter((lines) => this.#records.push(lines));
  readonly #stderr = new LineSplitter((line) => this.#reader.push({ type: "text", line }));

  constructor(emit: (event: InstrumentationEvent) => void) {
    this.#reader = new InstrumentationReader(emit);
  }

  push(chunk: Buffer): void {
    this.#stdout.push(chunk);
  }

  pushStderr(chunk: Buffer): void {
    this.#stderr.push(chunk);
  }

  end(): InstrumentationEnd {
    this.#stdout.end();
    this.#records.end();
    this.#stderr.end();
    return this.#reader.end();
  }
}
