import { posix } from "node:path";
import { FileError } from "../system/files.js";
import type { Phone } from "../system/phone.js";
import type { Process } from "../system/process.js";
import type { ByteQueue } from "./byte-queue.js";

/** The most that a pipe, a redirection or a command's input can hold. */
export const MAX_PIPE_BYTES = 256 * 1024 * 1024;

export interface Output {
  write(data: string | Buffer): void;
  /** Resolves when the reader has caught up. */
  drained(): Promise<void>;
}

export interface Streams {
  stdin: ByteQueue;
  stdout: Output;
  stderr: Output;
}

export interface Environment extends Streams {
  phone: Phone;
  process: Process;
  env: ReadonlyMap<string, string>;
  cwd: string;
  /** `root`, `shell` or a package name. */
  user: string;
  /** Runs `sh -c` as a child of the process in `environment`. */
  subshell(script: string, environment: Environment): Promise<number>;
}

/** One run of a program. */
export interface Call extends Environment {
  name: string;
  args: string[];
  /** Runs another program in this process. */
  exec(words: string[], changes?: Partial<Environment>): Promise<number>;
}

/** Returns the exit status, or text for stdout with status 0. */
export type Command = (call: Call) => number | string | Promise<number | string>;

/** Ends a command with a line on stderr. */
export class CommandError extends Error {
  readonly status: number;

  constructor(message: string, status = 1) {
    super(message);
    this.status = status;
  }
}

/** Output that is kept, up to the limit of a pipe. */
export class Capture implements Output {
  readonly #chunks: Buffer[] = [];
  #size = 0;

  get bytes(): Buffer {
    return Buffer.concat(this.#chunks);
  }

  write(data: string | Buffer): void {
    const chunk = Buffer.from(data);
    this.#size += chunk.length;
    if (this.#size <= MAX_PIPE_BYTES) this.#chunks.push(chunk);
  }

  async drained(): Promise<void> {}
}

export function lines(texts: readonly string[]): string {
  return texts.map((text) => `${text}\n`).join("");
}

/** A command whose first argument picks what it does. */
export function subcommands(table: Record<string, Command>): Command {
  return (call) => {
    const [name = "", ...args] = call.args;
    const command = Object.hasOwn(table, name) ? table[name] : undefined;
    if (!command) throw unknownCommand(call, name);
    return command({ ...call, args });
  };
}

export function unknownCommand({ phone }: Call, name: string): CommandError {
  return new CommandError(phone.api >= 26 ? `Unknown command: ${name}` : `Error: unknown command '${name}'`, 255);
}

export function serviceDown(service: string, api: number): CommandError {
  if (api >= 24) return new CommandError(`cmd: Can't find service: ${service}`, 20);
  return new CommandError(
    service === "package"
      ? "Error: Could not access the Package Manager.  Is the system running?"
      : `Error type 2\nandroid.util.AndroidException: Can't connect to ${service} manager; is the system running?`,
  );
}

/** How a system service's shell command reports an exception. From API 30 it names the command. */
export function exceptionFrom({ phone: { api } }: Call, verb: string, exception: string): CommandError {
  const heading = `\nException occurred while executing${api >= 30 ? ` '${verb}'` : ""}:\n`;
  const frame = "\tat android.os.ShellCommand.exec(ShellCommand.java:38)";
  return new CommandError(`${api >= 26 ? heading : "Error: "}${exception}\n${frame}`, 255);
}

/** Acts on each path in turn, reports the ones that fail, and returns the exit status. */
export function eachPath(call: Call, paths: string[], action: (absolute: string, given: string) => void): number {
  let status = 0;
  for (const path of paths) {
    try {
      if (path === "") throw new FileError("No such file or directory");
      action(posix.resolve(call.cwd, path), path);
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      call.stderr.write(`${call.name}: ${path}: ${error.message}\n`);
      status = 1;
    }
  }
  return status;
}
