import { applicationCrashStack } from "../junit/stacks.js";
import type { App } from "../system/app.js";
import { type Component, parseComponent } from "../system/names.js";
import type { InstalledPackage } from "../system/packages.js";
import type { Phone } from "../system/phone.js";
import type { Process } from "../system/process.js";

/** An app whose list of activities is empty has none. */
export function launcherActivity({
  name,
  spec: { activities = [".MainActivity"] },
}: InstalledPackage): Component | undefined {
  return activities[0] === undefined ? undefined : parseComponent(activities[0], name);
}

/** The app's process, started for the component if need be. Nothing if the start fails. */
export async function ensureApp(
  phone: Phone,
  installed: InstalledPackage,
  component: Component,
  waiter: Process,
  reason = "activity",
): Promise<App | undefined> {
  const running = phone.activityManager.appOf(installed.name);
  if (running) return running;
  const app = phone.activityManager.startApp(installed, reason, component);
  await waiter.sleep(phone.processStartMs);
  const failure = app.alive ? app.startupFailure() : undefined;
  if (failure) app.suffer(failure.outcome, failure, applicationCrashStack(app.owner, failure));
  return app.alive && !failure ? app : undefined;
}
