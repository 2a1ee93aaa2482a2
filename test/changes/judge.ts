import { analyseModule } from "../../runner/changes/analyse.js";
import { settingsOf } from "../../runner/options/settings.js";
import { inputsOf } from "../../runner/planning/inputs.js";
import { divide } from "../../runner/planning/roots.js";

export const PHONE = ["API 34 x86_64"];

/** Plans a run as `instr` does, and compares its only module with the record in `cwd`. */
export async function judge(options, { kinds = PHONE, outline: given = undefined, choices = [], ...more } = {}) {
  const settings = settingsOf({ discover: false, ...options });
  const { store, modules } = await inputsOf(settings);
  const { module, filter, outline = given } = modules[0];
  const changes = await analyseModule({ store, module, filter, outline, push: settings.push, ...more });
  const choice = changes.choiceFor(kinds);
  const scope = { module: undefined, filter, splitsUnknown: false };
  const { roots } = divide(outline, { ...scope, choices: [...choices, choice] });
  return {
    changes,
    store,
    roots,
    /** By the name of each selected root. */
    reasons: Object.fromEntries(roots.map((root) => [root.name, choice.reasonFor(root, root.tests[0])])),
    passAll: () =>
      changes.recordPasses(
        roots.map((root) => ({ root })),
        kinds,
        [],
      ),
  };
}
