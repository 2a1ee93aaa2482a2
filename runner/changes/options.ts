import type { Settings } from "../options/settings.js";
import type { Module } from "../planning/plan.js";

/**
 * The options under which a test may end differently, as plain data by their names. The others choose tests or
 * devices, gather evidence, or are compared by content, as the APKs and the pushed files are.
 */
export function optionsThatMatter(settings: Settings, module: Pick<Module, "isolate" | "clearData">) {
  return {
    // Outside a matrix, a test has passed on only one of the run's kinds of device.
    "--matrix": settings.matrix,
    "--isolate": module.isolate ?? settings.isolate,
    "--clear-data": module.clearData || settings.clearData,
    "--debug": settings.debug,
    "--test-timeout": settings.testTimeout,
    "--idle-timeout": settings.idleTimeout,
    "--user": settings.user,
    "--abi": settings.abi,
    "--hidden-api-checks": settings.hiddenApiChecks,
    "--isolated-storage": settings.isolatedStorage,
    "--instrument-sdk-sandbox": settings.instrumentSdkSandbox,
    "--instrument-sdk-in-sandbox": settings.instrumentSdkInSandbox,
    "--profile": settings.profile,
    "--coverage": settings.coverage,
    "--grant-permissions": settings.grantPermissions,
    "--keep-animations": settings.keepAnimations,
    "--setup": settings.setup,
    setupDevice: settings.setupDevice?.toString(),
    // The host's end is often whichever port was free.
    "--reverse": settings.reverse.map(({ devicePort }) => devicePort).sort(),
  };
}
