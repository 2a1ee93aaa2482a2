import type { Settings } from "../../runner/options/settings.js";
import type { PlanSettings } from "../../runner/planning/sources.js";
import { ChangeNotifier } from "../../src/host/deadline.js";
import { UsageError } from "../../src/model/errors.js";
import { EXIT } from "../../src/model/verdict.js";
import { buildForRun } from "../build-for-run.js";
import { gradleBuildOf } from "../build-if-asked.js";
import type { Invocation } from "../invocation.js";
import { printAside, printError } from "../print.js";
import { runOnce } from "../run-once.js";
import { watchApks } from "./apk-watcher.js";
import { KEY_HELP, KEY_HINT, type KeyCommand, readKeys } from "./keys.js";

const NO_NAME_FILTER = { match: [], class: [], package: [], grep: undefined, lastFailed: false };
const DIVIDER_COLUMNS = 80;

/** Runs, and again at each change or key. A run that a change makes stale is stopped. */
export async function watch(invocation: Invocation): Promise<number> {
  const quit = new AbortController();
  const signal = AbortSignal.any([invocation.signal, quit.signal]);
  const asked = new ChangeNotifier();
  const build = await gradleBuildOf(invocation);
  let settings: PlanSettings = { ...invocation.settings, gradleArgs: invocation.cli.gradleArgs };
  let due: Partial<Settings> | undefined = {};
  let running: AbortController | undefined;
  let rounds = 0;
  /** That of the last run that got to its end. */
  let exitCode: number = EXIT.interrupted;

  const request = (once: Partial<Settings> = {}) => {
    due = once;
    running?.abort();
    asked.notify();
  };
  const obey = (command: KeyCommand) => {
    if (command.type === "quit" || command.type === "interrupt") return quit.abort(command.type);
    if (command.type === "help") return printAside(`\n${KEY_HELP}`);
    // A running progress bar would draw over the prompt.
    if (command.type === "typing") return running?.abort();
    if (command.type === "all") settings = { ...settings, ...NO_NAME_FILTER };
    if (command.type === "filter")
      settings = { ...settings, ...NO_NAME_FILTER, match: command.text ? [command.text] : [] };
    request(command.type === "failed" ? { ...NO_NAME_FILTER, lastFailed: true } : {});
  };
  try {
    const onChange = () => request();
    const watchMore = build
      ? await (await import("./source-watcher.js")).watchSources(build.project, settings, onChange, signal)
      : await watchApks(settings, onChange, signal);
    const showPrompt = signal.aborted ? () => false : readKeys(obey, signal);

    const buildAndRun = async (round: Invocation) => {
      // A key builds too, since only Gradle knows all the files that go into the APKs.
      const outcome = await buildForRun(round, build);
      if ("exitCode" in outcome) return outcome.exitCode;
      watchMore?.(outcome.settings);
      const code = await runOnce({ ...round, settings: outcome.settings });
      // Later rounds install only what has changed.
      settings = { ...settings, reinstall: false };
      return code;
    };

    while ((await asked.until(() => due !== undefined, Infinity, signal)) && !signal.aborted) {
      running = new AbortController();
      const round = {
        ...invocation,
        settings: { ...settings, ...due },
        signal: AbortSignal.any([signal, running.signal]),
      };
      due = undefined;
      if (++rounds > 1) printAside(dividerBefore(rounds));
      try {
        const code = await buildAndRun(round);
        if (!round.signal.aborted) exitCode = code;
      } catch (error) {
        if (!round.signal.aborted) {
          printError(error);
          exitCode = error instanceof UsageError ? EXIT.usage : EXIT.incomplete;
        }
      }
      if (due || signal.aborted || showPrompt()) continue;
      const filter = settings.match.length > 0 ? ` for tests like ${settings.match.join(", ")}` : "";
      printAside(`\nWatching ${build ? "the sources" : "the APKs"}${filter}. ${KEY_HINT}`);
    }
  } finally {
    quit.abort();
  }
  invocation.signal.throwIfAborted();
  return quit.signal.reason === "interrupt" ? EXIT.interrupted : exitCode;
}

function dividerBefore(round: number): string {
  const title = `── Run ${round}, ${new Date().toTimeString().slice(0, 8)} `;
  return `\n${title.padEnd(Math.min(process.stderr.columns || DIVIDER_COLUMNS, DIVIDER_COLUMNS), "─")}`;
}
