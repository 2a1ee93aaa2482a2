import { basename } from "node:path";
import { findAdb } from "../../src/adb/binary.js";
import { apksForDevice } from "../../src/apk/abi.js";
import { screenState } from "../../src/device/capture.js";
import { type Device, MIN_API_LEVEL, probeDevice } from "../../src/device/device.js";
import { installedPaths } from "../../src/device/packages.js";
import { freeBytes } from "../../src/device/storage.js";
import { InstrError, messageOf } from "../../src/model/errors.js";
import type { PoolDevice } from "../devices/device-pool.js";
import { avdFindings } from "../devices/emulators.js";
import { survey } from "../devices/survey.js";
import { type Plan, planOf } from "../planning/plan.js";
import type { PlanSettings } from "../planning/sources.js";

const MB = 1024 * 1024;
/** Android refuses installs once storage is this low. */
const RESERVED_BYTES = 500 * MB;
/** An APK is staged, copied and compiled. */
const INSTALL_COPIES = 3;

export interface Finding {
  level: "ok" | "warning" | "problem";
  message: string;
  remedy?: string | undefined;
}

const ok = (message: string): Finding => ({ level: "ok", message });
const warning = (message: string, remedy?: string): Finding => ({ level: "warning", message, remedy });
const problem = (message: string, remedy?: string): Finding => ({ level: "problem", message, remedy });
const problemFrom = (error: unknown) =>
  problem(messageOf(error), error instanceof InstrError ? error.remedy : undefined);

/** Checks what a run needs, and changes nothing on any device. */
export async function diagnose(settings: PlanSettings, signal: AbortSignal): Promise<Finding[]> {
  const adb = findAdb();
  const findings = [
    adb
      ? ok(`adb is ${adb}.`)
      : warning(
          "There is no adb on PATH or in an Android SDK, so instr cannot start a server.",
          "Install Android's platform-tools.",
        ),
  ];
  const [{ reached, problems, online }, avds] = await Promise.all([
    survey(settings, signal),
    avdFindings(settings, signal),
  ]);
  findings.push(
    ...reached.map(({ name }) => ok(`The adb server at ${name} answers.`)),
    ...problems.map(problemFrom),
    ...avds,
  );

  let plan: Plan | undefined;
  try {
    plan = await planOf(settings);
    findings.push(...plan.notes.map(ok), ...[...plan.staleness, ...plan.warnings].map((text) => warning(text)));
    findings.push(...plan.unbuilt.map(({ message, remedy }) => problem(message, remedy)));
    for (const { name, instrumentation, conflicts } of plan.modules) {
      if (conflicts.length > 0)
        findings.push(ok(`${name} cannot be installed beside ${conflicts.join(", ")}, so they take turns.`));
      if (instrumentation)
        findings.push(
          ok(`${instrumentation.packageName} tests ${instrumentation.targetPackage} with ${instrumentation.runner}.`),
        );
    }
  } catch (error) {
    findings.push(problemFrom(error));
  }
  const checks = online.map((member) =>
    checkDevice(member, plan, signal).catch((error: unknown) => [problemFrom(error)]),
  );
  return [...findings, ...(await Promise.all(checks)).flat()];
}

async function checkDevice(
  { id, server, serial }: PoolDevice,
  plan: Plan | undefined,
  signal: AbortSignal,
): Promise<Finding[]> {
  const { device, booted } = await probeDevice(server, serial, { id, signal });
  const { model, apiLevel, fake } = device.info;
  if (apiLevel < MIN_API_LEVEL)
    return [problem(`${id} has API ${apiLevel}.`, `Use a device with API ${MIN_API_LEVEL} or later.`)];
  if (!booted) return [problem(`${id} is still booting.`, "Wait for its home screen, or restart it.")];

  const [screen, free] = await Promise.all([screenState(device, undefined, { signal }), freeBytes(device, { signal })]);
  const findings = [ok(`${id} (${fake ? "fake " : ""}${model}, API ${apiLevel}) is authorized and booted.`)];
  if (screen.keyguardShowing)
    findings.push(
      warning(`${id} is locked.`, "instr dismisses a swipe lock. Remove a PIN or pattern in the device's settings."),
    );
  else if (screen.keyguardShowing === false) findings.push(ok(`${id} is unlocked.`));
  if (free !== undefined) {
    const needed = RESERVED_BYTES + INSTALL_COPIES * (plan?.apks ?? []).reduce((sum, { size }) => sum + size, 0);
    const message = `${id} has ${Math.floor(free / MB)} MB free.`;
    findings.push(
      free >= needed
        ? ok(message)
        : problem(message, `Free ${Math.ceil((needed - free) / MB)} MB more, or installs may fail.`),
    );
  }
  return [
    ...findings,
    ...(plan ? await checkFit(device, plan, signal).catch((error: unknown) => [problemFrom(error)]) : []),
  ];
}

async function checkFit(device: Device, plan: Plan, signal: AbortSignal): Promise<Finding[]> {
  const { id, apiLevel, abis } = device.info;
  const findings = plan.apks
    .filter(({ minSdk }) => minSdk > apiLevel)
    .map(({ path, minSdk }) =>
      problem(
        `${basename(path)} needs API ${minSdk}, and ${id} has ${apiLevel}.`,
        "Use a newer device, or lower minSdk.",
      ),
    );
  for (const { instrumentation } of plan.modules) {
    const target = instrumentation?.targetPackage;
    if (!target || plan.apks.some(({ packageName }) => packageName === target)) continue;
    const paths = await installedPaths(device, target, undefined, { signal });
    if (paths.length === 0)
      findings.push(problem(`The tests are for ${target}, which is not on ${id}.`, "Give its APK with --app."));
  }
  try {
    for (const { apks } of plan.modules) apksForDevice(apks, abis);
  } catch (error) {
    const found = problemFrom(error);
    findings.push({ ...found, message: `${id}: ${found.message}` });
  }
  return findings.length === 0 && plan.apks.length > 0 ? [ok(`The APKs fit ${id}'s API level and ABI.`)] : findings;
}
