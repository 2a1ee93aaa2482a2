import { join } from "node:path";
import { buildApk } from "./apk.js";
import { stage } from "./fake-run.js";
import { writeFile } from "./gradle-project.js";

export const ORCHESTRATOR = "androidx.test.orchestrator";

/** Like `stage`, with runs that go through Orchestrator. `dex` stands for its code. */
export async function stageOrchestrated(classes, more?, dex = "") {
  const staged = await stage(classes, more);
  const instrumentation = [{ name: `${ORCHESTRATOR}.AndroidTestOrchestrator`, targetPackage: ORCHESTRATOR }];
  const files = { "classes.dex": dex };
  writeFile(join(staged.cwd, "o.apk"), buildApk({ package: ORCHESTRATOR, instrumentation, files }));
  writeFile(join(staged.cwd, "s.apk"), buildApk({ package: "androidx.test.services" }));
  return { ...staged, run: (options?) => staged.run({ orchestrator: ["o.apk", "s.apk"], ...options }) };
}
