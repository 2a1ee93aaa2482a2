// Runs a small suite, so that the saved bytecode covers the functions that a run calls. It writes to its working folder.
import { startFake } from "../dist/fake.js";
import { loadProgram } from "../dist/loader.js";

const tests = [{ name: "passes", activities: [".MainActivity"] }, { name: "crashes", outcome: "crash" }, "resumes"];
const fake = await startFake({
  packages: [{ name: "app" }, { name: "app.test", classes: [{ name: "app.Test", tests }] }],
});
const { main, saveCodeCache } = loadProgram();
await main(["run", "--adb", fake.address, "--timeout", "20s"]);
await fake.close();
saveCodeCache();
