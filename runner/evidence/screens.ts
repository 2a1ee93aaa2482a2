import { screenState, screenshot, threadDump } from "../../src/device/capture.js";
import type { Instrumentation } from "../../src/device/packages.js";
import { screenHint } from "../../src/dumpsys/screen-hint.js";
import { parseThreads } from "../../src/jdwp/thread-dump.js";
import type { Collector, Subject } from "./collector.js";
import { describeHang } from "./hang.js";

/** A hung device must not hold up the tests that are waiting. */
const LIMITS = { timeoutMs: 10_000 };

export function takeScreenshot(collector: Collector, { attempt, stem }: Subject, label: string): Promise<void> {
  const { context, device } = collector;
  if (!context.settings.screenshots) return Promise.resolve();
  return collector.gather("a screenshot", async () => {
    const path = `${stem}.screenshot.png`;
    context.output.write(path, await screenshot(device, LIMITS));
    collector.record(attempt, { kind: "screenshot", path, label });
  });
}

/** What the screen and the app's threads look like while it hangs. */
export async function captureHang(
  collector: Collector,
  subject: Subject,
  app: Pick<Instrumentation, "packageName" | "targetPackage">,
  label: string,
): Promise<void> {
  const { context, device } = collector;
  const { attempt, stem } = subject;
  await Promise.all([
    takeScreenshot(collector, subject, label),
    collector.gather("the state of the screen", async () => {
      const screen = await screenState(device, app.targetPackage, LIMITS);
      const hint = screenHint(screen, [app.targetPackage, app.packageName]);
      Object.assign(attempt, { screen }, hint && { hint });
    }),
    collector.gather("a thread dump", async () => {
      const dump = await threadDump(device, app.targetPackage, LIMITS);
      if (dump === undefined) return;
      const path = `${stem}.threads.txt`;
      context.output.write(path, context.secrets.mask(dump));
      if (attempt.status === "timedOut") {
        const own = { className: subject.test?.className, packages: [app.targetPackage, app.packageName] };
        Object.assign(attempt, describeHang(attempt.message ?? "It hung.", parseThreads(dump), own));
      }
      collector.record(attempt, { kind: "threadDump", path, label: "Thread dump" });
    }),
  ]);
}
