export type { Output, Reporter } from "../src/model/reporter.js";
export { consoleReporter } from "./console.js";
export { jsonReporter } from "./json.js";
export { junitReporter } from "./junit.js";
export { ndjsonReporter } from "./ndjson.js";
