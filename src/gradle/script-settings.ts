import { nameOfBlock, type Statement } from "./script.js";

/** A module's test settings, as far as its script spells them out. */
export interface ScriptSettings {
  /** By flavour, with those of `defaultConfig` under the empty name. */
  runnerArgs: Map<string, Record<string, string>>;
  orchestrator: boolean;
  flavors: string[];
  /** The build types and flavours with `isDefault`. */
  defaults: string[];
  /** It has further settings, which are computed or under a condition. */
  incomplete: boolean;
}

export const TEST_SETTING = /instrumentationRunnerArgument|ANDROIDX?_TEST_ORCHESTRATOR/i;

const PAIR = /(?:["']([^"'$\\]+)["']\s*(?:\]\s*=|[:,]|to\b)|(\w+)\s*:)\s*["']([^"'$\\]*)["']/g;
const ARGUMENTS = /^testInstrumentationRunnerArguments?(\s*=|\s*\+=|\.putAll|\.put|\.set)?(.*)/s;
const ORCHESTRATOR = /^(?:testOptions\.)?execution[\s=(]+["']ANDROIDX?_TEST_ORCHESTRATOR["']\)?$/i;

export function settingsIn(statements: Statement[]): ScriptSettings {
  const settings: ScriptSettings = {
    runnerArgs: new Map(),
    orchestrator: false,
    flavors: [],
    defaults: [],
    incomplete: false,
  };
  for (const { blocks, text } of statements) {
    const place = blocks.map((opening) => nameOfBlock(opening) ?? "?").join(".");
    const [, container, name] = /^android\.(productFlavors|buildTypes)\.(\w+)$/.exec(place) ?? [];
    const declared = place === "android.productFlavors" && nameOfBlock(text);
    if (declared) settings.flavors.push(declared);
    if (name && /^(isDefault|setIsDefault|getIsDefault\(\)\.set)[\s=(]+true\)?$/.test(text))
      settings.defaults.push(name);
    if (!TEST_SETTING.test(text)) continue;

    const flavor = place === "android.defaultConfig" ? "" : container === "productFlavors" ? name : undefined;
    const args = flavor === undefined ? undefined : withLiteralArgs(settings.runnerArgs.get(flavor), text);
    if (flavor !== undefined && args) settings.runnerArgs.set(flavor, args);
    else if (/^android(\.testOptions)?$/.test(place) && ORCHESTRATOR.test(text)) settings.orchestrator = true;
    else settings.incomplete = true;
  }
  return settings;
}

/** Undefined unless every key and value in the statement is plain text. */
function withLiteralArgs(before: Record<string, string> | undefined, text: string): Record<string, string> | undefined {
  const [, operator, rest] = ARGUMENTS.exec(text) ?? [];
  if (rest === undefined || !/^([\s,()[\]]|(mutableM|m)apOf)*$/.test(rest.replace(PAIR, ""))) return undefined;
  const pairs = [...rest.matchAll(PAIR)].map(([, quoted, bare, value]) => [quoted ?? bare, value]);
  return { ...(operator?.trim() !== "=" && before), ...Object.fromEntries(pairs) };
}
