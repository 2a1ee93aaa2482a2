import { InstrError, messageOf } from "../../src/model/errors.js";
import type { Settings } from "../options/settings.js";

/**
 * Starts the emulators of `--avd`, and stops them when `use` has settled. They boot meanwhile, and every run with
 * the settings that `use` gets shares them.
 */
export async function withEmulators<T>(
  settings: Settings,
  signal: AbortSignal | undefined,
  use: (settings: Settings) => Promise<T>,
): Promise<T> {
  if (settings.avd.length === 0 || settings.emulators) return use(settings);
  const { EmulatorFleet } = await import("../../src/emulator/fleet.js");
  const emulators = await EmulatorFleet.start(settings, signal);
  try {
    return await use({ ...settings, emulators });
  } finally {
    await emulators.stop();
  }
}

interface AvdFinding {
  level: "ok" | "warning" | "problem";
  message: string;
  remedy?: string | undefined;
}

/** For the doctor. Whatever would keep an emulator from starting is a problem only when `--avd` asks for one. */
export async function avdFindings({ avd: wanted }: Pick<Settings, "avd">, signal?: AbortSignal): Promise<AvdFinding[]> {
  const sdk = await import("../../src/emulator/sdk.js");
  const { ACCELERATION_REMEDY } = await import("../../src/emulator/failures.js");
  const level = wanted.length > 0 ? "problem" : "warning";
  const trouble = (error: unknown): AvdFinding => ({
    level,
    message: messageOf(error),
    remedy: error instanceof InstrError ? error.remedy : undefined,
  });
  const emulator = sdk.findEmulator();
  if (!emulator) return wanted.length > 0 ? [trouble(sdk.missingEmulator())] : [];
  try {
    const [avds, slowness] = await Promise.all([
      sdk.listAvds(emulator, signal),
      sdk.accelerationProblem(emulator, signal),
    ]);
    const listed = avds.length > 0 ? `--avd can start ${avds.join(", ")}` : "it has no AVD";
    return [
      { level: "ok", message: `The emulator is ${emulator}, and ${listed}.` },
      ...wanted.filter(({ name }) => !avds.includes(name)).map(({ name }) => trouble(sdk.missingAvd(name, avds))),
      ...(slowness
        ? [trouble(new InstrError(`The emulator has no hardware acceleration: ${slowness}`, ACCELERATION_REMEDY))]
        : []),
    ];
  } catch (error) {
    return [trouble(error)];
  }
}
