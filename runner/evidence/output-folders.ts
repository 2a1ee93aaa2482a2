import type { Device } from "../../src/device/device.js";
import { runAs } from "../../src/device/private-files.js";
import { reasonIn } from "../../src/device/refusal.js";
import { commandLine } from "../../src/host/shell-quote.js";

const LIMITS = { timeoutMs: 15_000 };

/** The folders that instr makes for the tests of each app to write to. They are emptied freely. */
export class OutputFolders {
  readonly #device: Device;
  readonly #user: string;
  /** Folders that this run has emptied. What they hold after that is its own. */
  readonly #emptied: Set<string>;
  readonly #apps = new Set<string>();

  constructor(device: Device, user: string, emptied: Set<string>) {
    this.#device = device;
    this.#user = user;
    this.#emptied = emptied;
  }

  /** The shell cannot see another user's shared storage, so there the folder is in the app's private data. */
  pathFor(app: string): string {
    if (this.#user !== "0") return `/data/user/${this.#user}/${app}/cache/instr-output`;
    const base =
      this.#device.info.apiLevel >= 29 ? `/sdcard/Android/media/${app}` : `/sdcard/Android/data/${app}/cache`;
    return `${base}/instr-output`;
  }

  /** `again` makes those that were there before, too. */
  async make(apps: readonly string[], again: boolean): Promise<void> {
    const due = [...new Set(apps)].filter((app) => again || !this.#apps.has(app));
    const commands = due.flatMap((app) => [
      ...(this.#emptied.has(this.pathFor(app)) ? [] : [this.#command(app, "rm", "-rf")]),
      this.#command(app, "mkdir", "-p"),
    ]);
    const complaint = await this.#run(commands);
    // Shared storage may refuse the shell a folder that the app can still make.
    if (complaint.includes("run-as")) throw new Error(reasonIn(complaint));
    for (const app of due) {
      this.#apps.add(app);
      this.#emptied.add(this.pathFor(app));
    }
  }

  /** These packages' data is gone. */
  forget(packages: readonly string[]): void {
    for (const name of packages) this.#apps.delete(name);
  }

  /** Most runs write nothing, and a shell command is cheaper than a file transfer. */
  async filled(): Promise<string[]> {
    const apps = [...this.#apps];
    const listings = await Promise.all(apps.map((app) => this.#run([`${this.#command(app, "ls")} 2>/dev/null`])));
    return apps.filter((_, index) => listings[index] !== "").map((app) => this.pathFor(app));
  }

  async remove(): Promise<void> {
    await this.#run([...this.#apps].map((app) => this.#command(app, "rm", "-rf")));
  }

  #command(app: string, ...words: string[]): string {
    const prefix = this.#user === "0" ? [] : runAs({ packageName: app, user: this.#user });
    return commandLine([...prefix, ...words, this.pathFor(app)]);
  }

  /** In several shells if need be, since old devices take short command lines. */
  async #run(commands: readonly string[]): Promise<string> {
    const perShell = 10;
    let output = "";
    for (let start = 0; start < commands.length; start += perShell) {
      const { stdout, stderr } = await this.#device.link.shell(
        commands.slice(start, start + perShell).join("; "),
        LIMITS,
      );
      output += stdout + stderr;
    }
    return output.trim();
  }
}
