// Drives a fake device from the host, with no test involved: node samples/api/drive-a-device.js
import { connectDevice } from "instr";
import { startFake } from "instr/fake";

const fake = await startFake();
// On a real device: connectDevice({ serial: "emulator-5554" }).
const device = await connectDevice({ adb: fake.address, serial: "emulator-5554" });
try {
  const destroyed = device.addMonitor({ activity: "com.example.shop.cart.CartActivity", stage: "destroyed" });
  const launch = await device.startActivity({ component: "com.example.shop/.cart.CartActivity", extras: { items: 2 } });
  console.log(`${launch.activity} drew in ${launch.launchTimeMs} ms`);

  await device.tap({ x: 540, y: 960 });
  await device.sendText("SPRING10");
  console.log(`The screenshot has ${(await device.screenshot()).length} bytes`);

  await device.sendKeys("BACK");
  console.log((await destroyed.waitForActivity({ timeoutMs: 5000 })) ? "Back closed the cart" : "The cart stayed open");
} finally {
  device.close();
  await fake.close();
}
