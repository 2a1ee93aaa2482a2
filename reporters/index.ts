export type { Output, Reporter } from "../src/model/reporter.js";
export { allureReporter } from "./allure.js";
export { consoleReporter } from "./console.js";
export { githubReporter } from "./github.js";
export { htmlReporter } from "./html.js";
export { jsonReporter } from "./json.js";
export { junitReporter } from "./junit.js";
export { ndjsonReporter } from "./ndjson.js";
