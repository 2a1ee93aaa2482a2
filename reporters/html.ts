/// <reference path="./html/report-page.d.ts" />
import { createHash } from "node:crypto";
import page from "virtual:report-page";
import { inPieces, jsonParts } from "../src/host/pieces.js";
import type { Reporter } from "../src/model/reporter.js";
import { reportDataOf } from "./html/embed.js";
import { DATA_ELEMENT_ID, type ReportData } from "./html/report-data.js";
import { verdictOf } from "./shared/describe.js";

/** Writes `index.html`, which opens from disk and needs no network. */
export function htmlReporter(): Reporter {
  return {
    name: "html",
    onEnd(result, output) {
      output.write("index.html", documentPieces(reportDataOf(result, output.folder)));
    },
  };
}

function* documentPieces(data: ReportData): Generator<string> {
  yield `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${securityPolicy()}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${verdictOf(data)} · instr</title>
<style>${page.style}</style>
</head>
<body>
<p id="fallback">This report needs JavaScript, which some CI servers block. Download its folder and open it from disk.</p>
<script type="application/json" id="${DATA_ELEMENT_ID}">`;
  // Without a `<`, no text can end the element or open a comment in it.
  for (const piece of inPieces(jsonParts(data))) yield piece.replaceAll("<", "\\u003c");
  yield `</script>\n<script>${page.script}</script>\n</body>\n</html>\n`;
}

function securityPolicy(): string {
  const hashOf = (text: string) => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
  // Not every browser counts a neighbouring file as 'self'.
  const artifacts = "'self' file:";
  return [
    "default-src 'none'",
    `script-src ${hashOf(page.script)}`,
    `style-src ${hashOf(page.style)}`,
    `img-src ${artifacts}`,
    `media-src ${artifacts}`,
    `frame-src ${artifacts}`,
    "base-uri 'none'",
    "form-action 'none'",
    "require-trusted-types-for 'script'",
  ].join("; ");
}
