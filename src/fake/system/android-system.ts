import type { Execution, Launch } from "../handle.js";
import type { DeviceSpec, PackageSpec } from "../scenario/scenario.js";
import { Activities } from "../screen/activities.js";
import { Faults } from "./faults.js";
import { History } from "./history.js";
import { Kernel } from "./kernel.js";
import { Packages } from "./packages.js";
import { Services } from "./services.js";
import type { Tally } from "./tally.js";

/** A device as the code in an app's process sees it. */
export class AndroidSystem extends Kernel {
  /** Shared by all devices of a scenario. */
  readonly tally: Tally;
  readonly launches = new History<Launch>(10_000);
  readonly executions = new History<Execution>(200_000);
  readonly packages: Packages;
  readonly activities: Activities = new Activities(this);
  readonly services = new Services();
  readonly faults: Faults = new Faults(this);

  constructor(serial: string, spec: DeviceSpec, packages: PackageSpec[], tally: Tally) {
    super(serial, spec);
    this.tally = tally;
    this.packages = new Packages(this, packages);
  }
}
