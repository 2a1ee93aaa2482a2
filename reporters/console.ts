import type { DeviceInfo } from "../src/model/device.js";
import type { RunEvent } from "../src/model/events.js";
import type { Output, Reporter } from "../src/model/reporter.js";
import type { RunResult } from "../src/model/result.js";
import type { TestRef } from "../src/model/test.js";
import { effectOf } from "../src/model/verdict.js";
import { errorLines, failureLines, incompleteLines } from "./console/failures.js";
import { Feed } from "./console/feed.js";
import { firstOf, type Layout, linesOf } from "./console/layout.js";
import { Progress } from "./console/progress.js";
import { Screen } from "./console/screen.js";
import { type Colors, canRedraw, colorsFor } from "./console/style.js";
import { summaryLines, watchListLines } from "./console/summary.js";
import { fakeDeviceNote } from "./shared/describe.js";
import type { TextStream } from "./shared/stream.js";
import { oneLine } from "./shared/text.js";

const MAX_REMEMBERED_WARNINGS = 1000;
const MAX_CLOSING_WARNINGS = 10;

export interface ConsoleOptions {
  /** Default: `process.stdout`. */
  stream?: TextStream;
  /** The command that reruns these tests. It is printed whole, so it should stay short when they are many. */
  rerun?: (tests: TestRef[], result: RunResult) => string;
}

/** Prints progress while tests run, then the failures and a summary. */
export function consoleReporter({ stream = process.stdout, rerun }: ConsoleOptions = {}): Reporter {
  const colors = colorsFor(stream);
  const live = canRedraw(stream);
  const screen = new Screen(stream);
  const progress = new Progress(colors);
  const feed = new Feed(screen, colors, progress, live);
  const warned = new Set<string>();

  function announce(lines: string[]): void {
    for (const line of lines) screen.print(line);
    screen.flush();
  }

  function onEvent(event: RunEvent): void {
    progress.update(event);
    switch (event.type) {
      case "deviceReady":
        announce([deviceLine(colors, event.info)]);
        break;
      case "deviceLost":
        announce(warningLines(colors, namingDevice(event.device, event.message)));
        break;
      case "instrumentationStarted":
      case "testStarted":
        if (live) screen.setFooter(() => progress.footer(screen.columns, screen.footerRows));
        break;
      case "testFinished":
        feed.testFinished(event);
        break;
      case "instrumentationFinished":
        feed.endClass(event.device);
        break;
      case "notice":
        if (event.level === "warning" && warned.size < MAX_REMEMBERED_WARNINGS) warned.add(event.message);
        announce(event.level === "warning" ? warningLines(colors, event.message) : linesOf(event.message));
    }
  }

  function onEnd(run: RunResult, output: Output): void {
    feed.end();
    screen.setFooter(undefined);
    screen.flush();
    const layout = { colors, columns: screen.columns, folder: output.folder };
    const warnings = [...new Set(run.warnings)].filter((warning) => !warned.has(warning));
    const lines = closingLines(layout, run, warnings, rerun);
    announce(progress.deviceCount > 0 ? lines : lines.slice(lines[0] === "" ? 1 : 0));
  }

  return { name: "console", onEvent, onEnd };
}

function closingLines(layout: Layout, run: RunResult, warnings: string[], rerun: ConsoleOptions["rerun"]): string[] {
  const { colors } = layout;
  const warningBlock = firstOf(layout, warnings, MAX_CLOSING_WARNINGS, (warning) => warningLines(colors, warning));
  const red = run.tests.filter((test) => effectOf(test, run) !== "none");
  const command = red.length > 0 && rerun?.(red, run);
  const fakeNote = fakeDeviceNote(run.devices);
  const neverBegan = run.tests.length === 0 && run.exitCode !== 0;
  return [
    ...(warningBlock.length > 0 ? ["", ...warningBlock] : []),
    ...failureLines(layout, run),
    ...incompleteLines(layout, run),
    ...errorLines(layout, run),
    ...watchListLines(layout, run),
    ...(neverBegan ? [] : summaryLines(layout, run)),
    ...(command ? ["", colors.dim("Rerun what did not pass:"), `  ${oneLine(command, Infinity)}`] : []),
    ...(fakeNote ? ["", colors.yellow(oneLine(fakeNote))] : []),
  ];
}

function deviceLine(colors: Colors, { id, model, apiLevel, fake }: DeviceInfo): string {
  const badge = colors.inverse(colors.cyan(colors.bold(" RUN ")));
  return `${badge} ${oneLine(id)} ${colors.dim(`${oneLine(model)}, API ${apiLevel}${fake ? ", fake" : ""}`)}`;
}

function namingDevice(device: string, message: string): string {
  return message.includes(device) ? message : `${device}: ${message}`;
}

function warningLines(colors: Colors, message: string): string[] {
  return linesOf(message).map((line, index) => colors.yellow(`${index === 0 ? "!" : " "} ${line}`));
}
