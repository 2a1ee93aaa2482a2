import { createReadStream } from "node:fs";
import { InstrError } from "../model/errors.js";
import { Connection, type Limits, MAX_REQUEST_BYTES } from "./connection.js";
import { LinkError, RefusedError } from "./errors.js";
import type { AdbServer } from "./server.js";
import { EXIT, PacketReader, STDERR, STDOUT } from "./shell-packets.js";

const SHELL_V2 = "shell,v2,raw:";
/** Devices without shell v2 take one 4 KB packet, service name and terminator included. */
const OLD_MAX_REQUEST_BYTES = 4090;
const MAX_OUTPUT_BYTES = 64 * 1024 * 1024;

export interface ShellOutput {
  /** With `\n` line ends. On devices without shell v2 it holds stderr too. */
  stdout: string;
  stderr: string;
  /** Unknown on devices without shell v2. */
  exitCode: number | undefined;
}

export interface StreamHandlers {
  stdout(chunk: Buffer): void;
  stderr?(chunk: Buffer): void;
}

/** The services of one device, through its adb server. */
export class Link {
  readonly server: AdbServer;
  readonly serial: string;
  readonly #features: ReadonlySet<string>;

  private constructor(server: AdbServer, serial: string, features: ReadonlySet<string>) {
    this.server = server;
    this.serial = serial;
    this.#features = features;
  }

  static async open(server: AdbServer, serial: string, signal?: AbortSignal): Promise<Link> {
    const features = await server.query(`host-serial:${serial}:features`, { signal }).catch((error: unknown) => {
      if (!(error instanceof RefusedError)) throw error;
      // A server too old to know the request has no features to offer.
      if (/unknown host service/.test(error.message)) return "";
      throw unavailable(serial, error);
    });
    return new Link(server, serial, new Set(features.trim().split(",")));
  }

  has(feature: "shell_v2" | "cmd"): boolean {
    return this.#features.has(feature);
  }

  get maxCommandBytes(): number {
    return (this.has("shell_v2") ? MAX_REQUEST_BYTES : OLD_MAX_REQUEST_BYTES) - SHELL_V2.length;
  }

  /** Opens a device service, hands it to `use`, and closes it. */
  async service<T>(name: string, limits: Limits, use: (connection: Connection) => Promise<T>): Promise<T> {
    const connection = new Connection(this.server.address, this.serial, limits);
    try {
      await connection.request(`host:transport:${this.serial}`);
      await connection.request(name);
      return await use(connection);
    } catch (error) {
      throw error instanceof RefusedError ? unavailable(this.serial, error) : error;
    } finally {
      connection.close();
    }
  }

  /** Runs a command to its end. Without shell v2 there is no exit code, and a dropped link looks like an end. */
  async stream(command: string, handlers: StreamHandlers, limits: Limits = {}): Promise<number | undefined> {
    this.#checkLength(command);
    if (!this.has("shell_v2")) {
      await this.service(`shell:${command}`, limits, (connection) => connection.drain(handlers.stdout));
      return undefined;
    }
    return this.service(SHELL_V2 + command, limits, async (connection) => {
      let exitCode: number | undefined;
      const packets = new PacketReader((id, data) => {
        if (id === STDOUT) handlers.stdout(data);
        else if (id === STDERR) handlers.stderr?.(data);
        else if (id === EXIT) {
          exitCode = data[0];
          connection.close();
        }
      });
      await connection.drain((chunk) => packets.push(chunk));
      if (exitCode === undefined) throw connection.lost();
      return exitCode;
    });
  }

  async shell(command: string, limits: Limits = {}): Promise<ShellOutput> {
    const [stdout, stderr] = [new Collector(), new Collector()];
    const exitCode = await this.stream(command, { stdout: stdout.push, stderr: stderr.push }, limits);
    return { stdout: stdout.text(), stderr: stderr.text(), exitCode };
  }

  /** Runs a command with a binary-clean stream, which carries stderr too. `inputFile` becomes its stdin. */
  exec(command: string, limits: Limits & { inputFile?: string } = {}): Promise<Buffer> {
    this.#checkLength(command);
    return this.service(`exec:${command}`, limits, async (connection) => {
      const output = new Collector();
      const input = limits.inputFile === undefined ? undefined : createReadStream(limits.inputFile);
      let inputError: Error | undefined;
      input?.on("error", (error) => {
        inputError = new InstrError(`Cannot read ${limits.inputFile}: ${error.message}`);
        connection.close();
      });
      // Ending our side would hang the command up.
      input?.pipe(connection.socket, { end: false });
      try {
        await connection.drain(output.push);
      } catch (error) {
        // A command that refuses its input answers, then closes while we still write.
        if (!(input && error instanceof LinkError && output.bytes().length > 0)) throw error;
      } finally {
        input?.destroy();
      }
      if (inputError) throw inputError;
      return output.bytes();
    });
  }

  #checkLength(command: string): void {
    const length = Buffer.byteLength(command);
    if (length <= this.maxCommandBytes) return;
    throw new InstrError(
      `A command of ${length} bytes is over the ${this.maxCommandBytes} that ${this.serial} takes.`,
      "Shorten the -e arguments, or send long values in a file with --push.",
    );
  }
}

function unavailable(serial: string, refusal: RefusedError): LinkError {
  return new LinkError(`${serial} is unavailable: ${refusal.message.split("\n", 1)[0]}.`, "Check `adb devices`.");
}

class Collector {
  readonly #chunks: Buffer[] = [];
  #length = 0;

  readonly push = (chunk: Buffer): void => {
    this.#length += chunk.length;
    if (this.#length > MAX_OUTPUT_BYTES) throw new InstrError("A device command printed more than 64 MB.");
    this.#chunks.push(chunk);
  };

  bytes(): Buffer {
    return Buffer.concat(this.#chunks);
  }

  text(): string {
    return this.bytes()
      .toString()
      .replace(/(?<!\r)\r+\n/g, "\n");
  }
}
