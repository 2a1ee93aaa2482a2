import { basename } from "node:path";
import { InstrError } from "../model/errors.js";
import type { Apk } from "./apk.js";

const ABI_SPLIT = /(?:^|\.)config\.(armeabi|armeabi_v7a|arm64_v8a|x86|x86_64|mips|mips64|riscv64)$/;

/** The ABI that a configuration split is for. Split names cannot hold a hyphen. */
function abiOfSplit({ split = "" }: Apk): string | undefined {
  return ABI_SPLIT.exec(split)?.[1]?.replace("_v", "-v");
}

function noFit(apks: Apk[], deviceAbis: string[]): InstrError {
  const built = new Set(apks.flatMap((apk) => abiOfSplit(apk) ?? apk.abis));
  const files = apks.map(({ path }) => basename(path)).join(", ");
  return new InstrError(
    `The native code in ${files} is for ${[...built].join(", ")}, but the device runs ${deviceAbis.join(", ")}.`,
    `Build for ${deviceAbis[0] ?? "the device's ABI"} too (abiFilters or splits.abi), or use another device.`,
  );
}

/** The device's preferred ABI wins, then the APK with the fewest others, then the one with the most densities. */
function bestAlternative(alternatives: Apk[], deviceAbis: string[]): Apk {
  const preference = ({ abis }: Apk) =>
    abis.length === 0 ? deviceAbis.length : deviceAbis.findIndex((abi) => abis.includes(abi));
  const [best] = alternatives
    .filter((apk) => preference(apk) >= 0)
    .sort((a, b) => preference(a) - preference(b) || a.abis.length - b.abis.length || b.size - a.size);
  if (!best) throw noFit(alternatives, deviceAbis);
  return best;
}

/**
 * What to install on a device whose preferred ABI comes first: for each package one whole or base APK, followed by
 * its splits less those for ABIs that the device lacks.
 */
export function apksForDevice(apks: Apk[], deviceAbis: string[]): Apk[] {
  return [...new Set(apks.map(({ packageName }) => packageName))].flatMap((packageName) => {
    const own = apks.filter((apk) => apk.packageName === packageName);
    const wholes = own.filter(({ split }) => !split);
    const abiSplits = own.filter(abiOfSplit);
    const unusable = abiSplits.filter((apk) => !deviceAbis.includes(abiOfSplit(apk) ?? ""));
    if (abiSplits.length > 0 && unusable.length === abiSplits.length) throw noFit(abiSplits, deviceAbis);
    const splits = own.filter((apk) => apk.split && !unusable.includes(apk));
    return wholes.length > 0 ? [bestAlternative(wholes, deviceAbis), ...splits] : splits;
  });
}
