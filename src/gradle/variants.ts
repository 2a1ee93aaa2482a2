import type { GradleModule, Variant } from "./model.js";

export const MULTIPLATFORM_VARIANT = "androidMain";

export function capitalized(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}

export function wordsOf(name: string): string[] {
  return name.split(/(?=\p{Lu})/u).flatMap((word) => word.toLowerCase() || []);
}

/** Whether `demoFreeDebug` has `demo`, `freeDebug` or `demoDebug`. */
export function hasWords(name: string, part: string): boolean {
  const words = wordsOf(name);
  return wordsOf(part).every((word) => words.includes(word));
}

/** Whether a name is made of whole flavours and the build type of a variant: `prod` is no part of `preProdDebug`. */
export function hasParts({ buildType, flavors }: Variant, name: string): boolean {
  const parts = [...flavors, buildType].filter((part) => hasWords(name, part));
  return hasWords(parts.map(capitalized).join(""), name);
}

/** The flavours that a folder such as `demoFree` is named after, if these are they. */
export function flavorsIn(name: string, declared: readonly string[]): string[] | undefined {
  if (declared.includes(name)) return [name];
  for (const first of declared.filter((flavor) => name.startsWith(flavor))) {
    const rest = name.slice(first.length).replace(/^./, (letter) => letter.toLowerCase());
    const others = flavorsIn(rest, declared);
    if (others) return [first, ...others];
  }
  return undefined;
}

/** A library's `debug` goes with the app's `demoDebug`, and `--variant debug` takes either. */
export function goesWith(variant: Variant, wanted: string): boolean {
  return variant.buildType === "" || hasWords(wanted, variant.name) || hasWords(variant.name, wanted);
}

/** The variant with the lowest ranks, compared from the left. */
function best(variants: Variant[], ranksOf: (variant: Variant) => (number | string)[]): Variant | undefined {
  const ranked = variants.map((variant) => ({ variant, ranks: ranksOf(variant) }));
  ranked.sort((a, b) => {
    const index = a.ranks.findIndex((rank, at) => rank !== b.ranks[at]);
    return index < 0 ? 0 : (a.ranks[index] ?? 0) < (b.ranks[index] ?? 0) ? -1 : 1;
  });
  return ranked[0]?.variant;
}

/** Android Studio's order: `isDefault`, then debug, then the alphabet. */
function defaultRanks({ defaults }: GradleModule, { buildType, flavors }: Variant): (number | string)[] {
  const defaultFlavors = defaults.filter((name) => flavors.some((flavor) => hasWords(flavor, name)));
  return [
    defaults.includes(buildType) ? 0 : 1,
    -defaults.filter((name) => flavors.includes(name)).length,
    -defaultFlavors.length,
    buildType === "debug" ? 0 : 1,
    buildType,
    ...flavors,
  ];
}

function closenessRanks({ name, buildType, flavors }: Variant, wanted: string): number[] {
  const shared = (part: string) => (hasWords(wanted, part) ? -wordsOf(part).length : 0);
  return [
    name === wanted ? 0 : 1,
    shared(buildType),
    flavors.reduce((sum, flavor) => sum + shared(flavor), 0),
    flavors.flatMap(wordsOf).reduce((sum, word) => sum + shared(word), 0),
  ];
}

/** Of these variants of a module, the nearest to `wanted`. The module's default settles the rest. */
export function nearestVariant(module: GradleModule, variants: Variant[], wanted = ""): Variant | undefined {
  return best(variants, (variant) => [...closenessRanks(variant, wanted), ...defaultRanks(module, variant)]);
}

/** The variant of an app that a test module's or a feature's variant is run against. */
export function counterpartOf(variant: Variant, app: GradleModule, wanted = ""): Variant | undefined {
  const buildType = [variant.buildType, ...variant.fallbacks].find((name) =>
    app.variants.some((candidate) => candidate.buildType === name),
  );
  const preferred = [...variant.flavors, ...variant.fallbacks];
  const rankOf = (flavor: string) => {
    if (preferred.includes(flavor)) return preferred.indexOf(flavor);
    // It may be the folder of several flavours, or only a flavour with a longer name.
    const index = preferred.findIndex((name) => hasWords(flavor, name));
    return index < 0 ? preferred.length : index + 0.5;
  };
  return best(
    app.variants.filter((candidate) => candidate.buildType === buildType),
    (candidate) => [
      candidate.name === variant.name ? 0 : 1,
      candidate.flavors.reduce((sum, flavor) => sum + rankOf(flavor), 0),
      ...closenessRanks(candidate, wanted),
      ...defaultRanks(app, candidate),
    ],
  );
}
