import type { Settings } from "../../runner/options/settings.js";
import { ChangeNotifier } from "../../src/host/deadline.js";
import { UsageError } from "../../src/model/errors.js";
import { EXIT } from "../../src/model/verdict.js";
import { buildIfAsked } from "../build-if-asked.js";
import type { Invocation } from "../invocation.js";
import { printAside, printError } from "../print.js";
import { runOnce } from "../run-once.js";
import { watchApks } from "./apk-watcher.js";
import { KEY_HELP, type KeyCommand, readKeys } from "./keys.js";

const NO_NAME_FILTER = { match: [], class: [], package: [], grep: undefined, lastFailed: false };

/** Runs, and again at each change or key. A run that a change makes stale is stopped. */
export async function watch(invocation: Invocation): Promise<number> {
  const quit = new AbortController();
  const signal = AbortSignal.any([invocation.signal, quit.signal]);
  const asked = new ChangeNotifier();
  let settings = invocation.settings;
  let due: Partial<Settings> | undefined = {};
  let running: AbortController | undefined;
  let sourcesChanged = true;
  /** That of the last run that got to its end. */
  let exitCode: number = EXIT.interrupted;

  const request = (once: Partial<Settings> = {}) => {
    due = once;
    running?.abort();
    asked.notify();
  };
  const obey = (command: KeyCommand) => {
    if (command.type === "quit" || command.type === "interrupt") return quit.abort(command.type);
    // A running progress bar would draw over the prompt.
    if (command.type === "typing") return running?.abort();
    if (command.type === "all") settings = { ...settings, ...NO_NAME_FILTER };
    if (command.type === "filter")
      settings = { ...settings, ...NO_NAME_FILTER, match: command.text ? [command.text] : [] };
    request(command.type === "failed" ? { ...NO_NAME_FILTER, lastFailed: true } : {});
  };
  try {
    const startWatching = invocation.cli.build ? (await import("./source-watcher.js")).watchSources : watchApks;
    const onChange = () => {
      sourcesChanged = true;
      request();
    };
    await startWatching(settings, onChange, signal);
    const showPrompt = signal.aborted ? () => false : readKeys(obey, signal);

    while ((await asked.until(() => due !== undefined, Infinity, signal)) && !signal.aborted) {
      running = new AbortController();
      const round = {
        ...invocation,
        settings: { ...settings, ...due },
        signal: AbortSignal.any([signal, running.signal]),
      };
      due = undefined;
      try {
        if (sourcesChanged) await buildIfAsked(round);
        if (!due) sourcesChanged = false;
        const code = await runOnce(round);
        if (!round.signal.aborted) exitCode = code;
        // Later rounds install only what has changed.
        settings = { ...settings, reinstall: false };
      } catch (error) {
        if (!round.signal.aborted) {
          printError(error);
          exitCode = error instanceof UsageError ? EXIT.usage : EXIT.incomplete;
        }
      }
      if (due || signal.aborted || showPrompt()) continue;
      const filter = settings.match.length > 0 ? ` for tests like ${settings.match.join(", ")}` : "";
      printAside(`\nWatching ${invocation.cli.build ? "the sources" : "the APKs"}${filter}. ${KEY_HELP}`);
    }
  } finally {
    quit.abort();
  }
  invocation.signal.throwIfAborted();
  return quit.signal.reason === "interrupt" ? EXIT.interrupted : exitCode;
}
