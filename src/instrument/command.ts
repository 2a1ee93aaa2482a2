import { commandLine, quote } from "../host/shell-quote.js";
import { InstrError, UsageError } from "../model/errors.js";

export interface AmFlags {
  user?: string | undefined;
  abi?: string | undefined;
  hiddenApiChecks?: boolean;
  isolatedStorage?: boolean;
  sdkSandbox?: boolean;
  sdkInSandbox?: boolean;
  /** A path on the device. */
  profile?: string | undefined;
}

export interface InstrumentRequest {
  /** `package/runner` */
  component: string;
  args: ReadonlyMap<string, string>;
  /** Arguments that are too long for adb, each with the path of a file that holds its value. */
  argsInFiles?: ReadonlyMap<string, string> | undefined;
  flags: AmFlags;
  apiLevel: number;
  orchestrated: boolean;
}

export const ORCHESTRATOR_PACKAGE = "androidx.test.orchestrator";
export const SERVICES_PACKAGE = "androidx.test.services";
/** Orchestrator knows it from version 1.5. */
export const FORWARDED_FLAGS_KEY = "orchestratorInstrumentationArgs";

/** Refuses the flags that cannot hold for the processes that Orchestrator starts. */
export function checkOrchestratorFlags({ user, profile }: AmFlags): void {
  if (user !== undefined && user !== "current") {
    throw new UsageError(
      "Orchestrator runs tests only as the current user.",
      "Drop --user, or use --isolate test in place of Orchestrator.",
    );
  }
  if (profile !== undefined) {
    throw new UsageError(
      "--profile would trace Orchestrator, and not the tests.",
      "Drop --profile, or run without Orchestrator.",
    );
  }
}

export function instrumentCommand(request: InstrumentRequest): string {
  const { component, args, argsInFiles = [], flags, apiLevel, orchestrated } = request;
  if (orchestrated) checkOrchestratorFlags(flags);
  const { own, forwarded } = flagWords(flags, apiLevel);
  const extras = [...args].flatMap(([key, value]) => ["-e", key, value]);
  const am = [
    commandLine(["am", "instrument", "-w", "-r", ...own, ...forwarded, ...extras]),
    ...Array.from(argsInFiles, ([key, path]) => `-e ${quote(key)} "$(cat ${quote(path)})"`),
  ].join(" ");
  if (!orchestrated) return `${am} ${quote(component)}`;

  const more: string[] = [];
  // Orchestrator starts the real instrumentation itself, and passes on only the flags that it is told to.
  if (flags.abi !== undefined) forwarded.unshift("--abi", flags.abi);
  if (forwarded.length > 0) more.push("-e", FORWARDED_FLAGS_KEY, forwarded.join(","));
  more.push("-e", "targetInstrumentation", component);
  more.push(`${ORCHESTRATOR_PACKAGE}/${ORCHESTRATOR_PACKAGE}.AndroidTestOrchestrator`);
  const shellMain = `app_process / ${SERVICES_PACKAGE}.shellexecutor.ShellMain`;
  return `CLASSPATH=$(pm path ${SERVICES_PACKAGE}) ${shellMain} ${am} ${commandLine(more)}`;
}

function flagWords(flags: AmFlags, apiLevel: number): { own: string[]; forwarded: string[] } {
  const own: string[] = [];
  if (flags.user !== undefined) own.push("--user", flags.user);
  if (flags.abi !== undefined) own.push("--abi", flags.abi);
  if (flags.profile !== undefined) own.push("-p", flags.profile);

  const forwarded: string[] = [];
  // Older levels have neither the restriction nor the flag that lifts it.
  if (flags.hiddenApiChecks === false && apiLevel >= 28) forwarded.push("--no-hidden-api-checks");
  if (flags.isolatedStorage === false && apiLevel >= 29) forwarded.push("--no-isolated-storage");
  if (flags.sdkSandbox) forwarded.push(since(33, "--instrument-sdk-sandbox", apiLevel));
  if (flags.sdkInSandbox) forwarded.push(since(35, "--instrument-sdk-in-sandbox", apiLevel));
  return { own, forwarded };
}

function since(firstLevel: number, flag: string, apiLevel: number): string {
  if (apiLevel >= firstLevel) return flag;
  throw new InstrError(`${flag} does not exist on API ${apiLevel}.`, "Use a newer device, or drop the flag.");
}
