// The TypeScript that the bench needs and the package does not export.
import { build } from "esbuild";
import { here } from "./processes.js";

const contents = `
  export { Scheduler } from "../runner/scheduling/scheduler.ts";
  export { testCodeOf } from "../src/fake/junit/test-code.ts";
  export { Zip } from "../src/apk/zip.ts";
  export { buildApk, buildZip } from "../test/support/apk.ts";`;
const stdin = { contents, resolveDir: here(".") };
const { outputFiles } = await build({ stdin, bundle: true, format: "esm", platform: "node", write: false });

export const { Scheduler, testCodeOf, Zip, buildApk, buildZip } = await import(
  `data:text/javascript;base64,${Buffer.from(outputFiles[0].text).toString("base64")}`
);
