import { inPieces, jsonParts } from "../src/host/pieces.js";
import type { Reporter } from "../src/model/reporter.js";
import type { RunResult } from "../src/model/result.js";
import type { TextStream } from "./shared/stream.js";

const MAX_UNREAD_BYTES = 256 * 1024 * 1024;

export interface NdjsonOptions {
  /** Default: `process.stdout`. */
  stream?: TextStream;
}

/** Prints each event as a line of JSON. The last is `runFinished`, which is too large to build as one string. */
export function ndjsonReporter({ stream = process.stdout }: NdjsonOptions = {}): Reporter {
  let finished = false;

  function finish(result: RunResult): void {
    finished = true;
    stream.write('{"type":"runFinished","result":');
    for (const piece of inPieces(jsonParts(result))) stream.write(piece);
    stream.write("}\n");
  }

  return {
    name: "ndjson",
    onEvent(event) {
      if ((stream.writableLength ?? 0) > MAX_UNREAD_BYTES) throw new Error("256 MB of events have not been read.");
      if (!finished) stream.write(`${JSON.stringify(event)}\n`);
    },
    onEnd: finish,
  };
}
