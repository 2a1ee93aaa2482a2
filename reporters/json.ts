import { inPieces, jsonParts } from "../src/host/pieces.js";
import type { Reporter } from "../src/model/reporter.js";

/** Writes `results.json`, one test a line. */
export function jsonReporter(): Reporter {
  return {
    name: "json",
    essential: true,
    onEnd(result, output) {
      output.write("results.json", inPieces(fileParts(result)));
    },
  };
}

function* fileParts(result: object): Generator<string> {
  yield* jsonParts(result, "\n");
  yield "\n";
}
