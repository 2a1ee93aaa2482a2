// Runs the sample suite on a fake device and watches it through monitors: node samples/api/monitor-a-run.js
import { startRun } from "instr";
import { startFake } from "instr/fake";
import { junitReporter } from "instr/reporters";

const fake = await startFake();
// On a real device: startRun({ devices: ["emulator-5554"], app: "app.apk", test: "app-test.apk" }).
const run = startRun({ adb: fake.address, devices: [], discover: false, reporters: [junitReporter()] });
const failures = run.addMonitor({ type: "testFinished", status: "failed" });
const checkout = run.addMonitor({ activity: "com.example.shop.checkout.CheckoutActivity" });

const first = await checkout.waitForActivity({ timeoutMs: 30_000 });
console.log(`Checkout first opened in ${first?.test?.name}`);

for await (const event of run.events()) {
  if (event.type === "testFinished") console.log(`${event.status}: ${event.test.name}`);
}
const result = await run.result;
console.log(`${failures.hits} failures; checkout opened ${checkout.hits} times`);
await fake.close();
process.exitCode = result.exitCode;
