import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { type ConsoleOptions, consoleReporter } from "../reporters/console.js";
import { jsonReporter } from "../reporters/json.js";
import { isRecord } from "../src/host/guards.js";
import { nearest } from "../src/host/suggest.js";
import { messageOf, UsageError } from "../src/model/errors.js";
import type { Reporter } from "../src/model/reporter.js";
import { deferredReporter } from "./deferred-reporter.js";

const ALWAYS = ["junit", "json", "html", "console"];

/** The reporters that always run, and those named. The console comes last, since it points at the others' files. */
export async function loadReporters(names: readonly string[], rerun?: ConsoleOptions["rerun"]): Promise<Reporter[]> {
  const wanted = new Set(names.flatMap((name) => (/^[a-z,]+$/.test(name) ? name.split(",") : name)));
  if (process.env.GITHUB_ACTIONS === "true") wanted.add("github");
  const stream = wanted.has("ndjson") ? process.stderr : process.stdout;
  const optional = new Map<string, () => Promise<Reporter>>([
    ["ndjson", async () => (await import("../reporters/ndjson.js")).ndjsonReporter()],
    ["github", async () => (await import("../reporters/github.js")).githubReporter({ stream })],
    ["allure", async () => (await import("../reporters/allure.js")).allureReporter()],
  ]);
  const extra = [...wanted].filter((name) => !ALWAYS.includes(name));
  const loaded = await Promise.all(
    extra.map((name) => optional.get(name)?.() ?? loadModule(name, [...optional.keys()])),
  );
  const junit = deferredReporter({ name: "junit", essential: true }, async () =>
    (await import("../reporters/junit.js")).junitReporter(),
  );
  const html = deferredReporter({ name: "html" }, async () => (await import("../reporters/html.js")).htmlReporter());
  return [junit, jsonReporter(), html, ...loaded, consoleReporter({ stream, rerun })];
}

async function loadModule(path: string, builtIn: string[]): Promise<Reporter> {
  if (!existsSync(path)) {
    const [near] = nearest(path, [...builtIn, ...ALWAYS]);
    throw new UsageError(
      `There is no reporter ${path}.`,
      near ? `Did you mean ${near}?` : `Give ${builtIn.join(", ")} or a module's path.`,
    );
  }
  const remedy = "Its default export has to be an object with onEvent or onEnd, or a function that returns one.";
  let reporter: unknown;
  try {
    const { default: exported }: { default?: unknown } = await import(pathToFileURL(resolve(path)).href);
    reporter = typeof exported === "function" ? await exported() : exported;
  } catch (error) {
    throw new UsageError(
      `The reporter ${path} did not load: ${messageOf(error)}`,
      error instanceof SyntaxError ? "If it uses `import` or `export`, name it .mjs." : remedy,
    );
  }
  if (isRecord(reporter) && [reporter.onEvent, reporter.onEnd].some((hook) => typeof hook === "function"))
    return reporter;
  throw new UsageError(`${path} exports no reporter.`, remedy);
}
