import { posix } from "node:path";
import { runProgram } from "../commands/programs.js";
import type { Phone } from "../system/phone.js";
import { ignoreDeath, type Process, SIGNALS } from "../system/process.js";
import { ByteQueue } from "./byte-queue.js";
import { Capture, type Environment, type Streams } from "./command.js";
import { expandFields, expandWhole, type Scope } from "./expansion.js";
import { parseScript } from "./parser.js";
import { redirected } from "./redirection.js";
import type { Script, Stage, Word } from "./syntax.js";
import { ShellSyntaxError } from "./words.js";

interface State {
  variables: Map<string, string>;
  cwd: string;
  status: number;
  exited: boolean;
}

/** One `sh -c`. The stages of a pipeline run one after another, and `&` waits like `;`. */
export class Shell {
  readonly #phone: Phone;
  readonly #process: Process;
  readonly #cwd: string;

  constructor(phone: Phone, user = phone.shellUser, cwd = "/") {
    this.#phone = phone;
    this.#process = phone.processes.spawn("sh", user);
    this.#cwd = cwd;
  }

  hangUp(): void {
    this.#process.signal(SIGNALS.HUP);
  }

  /** Returns the exit status. A list of words is run as it is, with no parsing. */
  async run(command: string | string[], streams: Streams): Promise<number> {
    const variables = new Map(Object.entries({ HOME: "/", EXTERNAL_STORAGE: "/sdcard", TMPDIR: "/data/local/tmp" }));
    const state = { variables, cwd: this.#cwd, status: 0, exited: false };
    try {
      if (typeof command !== "string") return await this.#program(command, variables, state, streams, true);
      return await this.#process.wait(this.#script(parseScript(command), state, streams));
    } catch (error) {
      if (error instanceof ShellSyntaxError) {
        streams.stderr.write(`/system/bin/sh: ${error.message}\n`);
        return 1;
      }
      ignoreDeath(error);
      return 128 + (this.#process.endedBy ?? 0);
    } finally {
      this.#process.exit();
    }
  }

  async #script(script: Script, state: State, streams: Streams): Promise<number> {
    for (const { joinedBy, negated, stages } of script) {
      if (state.exited || !this.#process.alive) break;
      if ((joinedBy === "&&" && state.status !== 0) || (joinedBy === "||" && state.status === 0)) continue;
      let { stdin } = streams;
      for (const stage of stages) {
        const pipe = stage === stages.at(-1) ? undefined : new Capture();
        const own = stages.length > 1 ? forked(state) : state;
        state.status = await this.#redirected(stage, own, { ...streams, stdin, stdout: pipe ?? streams.stdout });
        stdin = ByteQueue.of(pipe?.bytes);
      }
      if (negated) state.status = Number(state.status === 0);
    }
    return script.length > 0 ? state.status : 0;
  }

  async #redirected(stage: Stage, state: State, streams: Streams): Promise<number> {
    const scope = this.#scope(state, streams);
    const targets = [];
    for (const each of stage.redirections) targets.push({ ...each, target: await expandWhole(each.target, scope) });
    const place = { files: this.#phone.files, user: this.#process.owner, cwd: state.cwd };
    return redirected(targets, streams, place, (changed) => this.#stage(stage, state, changed, scope));
  }

  async #stage(stage: Stage, state: State, streams: Streams, scope: Scope): Promise<number> {
    if ("words" in stage) return this.#simple(stage.words, state, streams, scope);
    if ("group" in stage) return this.#script(stage.group, stage.subshell ? forked(state) : state, streams);
    if ("condition" in stage) {
      const holds = (await this.#script(stage.condition, state, streams)) === 0;
      return this.#script(holds ? stage.whenTrue : stage.whenFalse, state, streams);
    }
    let status = 0;
    for (const item of await expandFields(stage.items, scope)) {
      state.variables.set(stage.variable, item);
      status = await this.#script(stage.body, state, streams);
    }
    return status;
  }

  async #simple(words: Word[], state: State, streams: Streams, scope: Scope): Promise<number> {
    const start = words.findIndex((word) => !isAssignment(word));
    const fields = start < 0 ? [] : await expandFields(words.slice(start), scope);
    const env = fields.length > 0 ? new Map(state.variables) : state.variables;
    for (const word of start < 0 ? words : words.slice(0, start)) assign(env, await expandWhole(word, scope));

    const [name, ...args] = fields;
    if (name === undefined) return words.flat().some((part) => "script" in part) ? state.status : 0;
    if (name === "cd") return this.#changeFolder(args[0] ?? "/", state, streams);
    if (name === "trap" && args.join(" ") === " HUP") {
      this.#process.traps.set(SIGNALS.HUP, () => {});
      return 0;
    }
    if (name === "export") {
      for (const arg of args) assign(state.variables, arg);
      return 0;
    }
    if (name !== "exit" && name !== "exec") return this.#program(fields, env, state, streams, false);
    state.exited = name === "exit" || args.length > 0;
    if (name === "exit") return Number(args[0] ?? state.status) & 0xff;
    return args.length > 0 ? this.#program(args, env, state, streams, true) : 0;
  }

  async #program(words: string[], env: Map<string, string>, { cwd }: State, streams: Streams, replacesShell: boolean) {
    const user = this.#process.owner;
    const process = replacesShell ? this.#process : this.#phone.processes.spawn("sh", user);
    const forget = this.#process.onExit(() => process.signal(SIGNALS.HUP));
    try {
      return await process.wait(
        runProgram(words, { ...streams, phone: this.#phone, process, env, cwd, user, subshell }),
      );
    } catch (error) {
      ignoreDeath(error);
      return 128 + (process.endedBy ?? 0);
    } finally {
      forget();
      if (!replacesShell) process.exit();
    }
  }

  #changeFolder(path: string, state: State, { stderr }: Streams): number {
    const folder = posix.resolve(state.cwd, path);
    if (this.#isFolder(folder)) state.cwd = folder;
    else stderr.write(`/system/bin/sh: cd: ${folder}: No such file or directory\n`);
    return Number(state.cwd !== folder);
  }

  #isFolder(path: string): boolean {
    const node = this.#phone.files.stat(path, this.#process.owner);
    return node !== undefined && !node.data;
  }

  #scope(state: State, streams: Streams): Scope {
    return {
      variable: (name) => {
        const special = name === "$" ? this.#process.pid : name === "?" ? state.status : name === "#" ? 0 : undefined;
        return String(special ?? state.variables.get(name) ?? "");
      },
      outputOf: async (script) => {
        const stdout = new Capture();
        state.status = await this.#script(script, forked(state), { ...streams, stdout });
        return stdout.bytes.toString();
      },
      namesIn: (name) => {
        const folder = posix.resolve(state.cwd, name);
        return this.#isFolder(folder) ? this.#phone.files.list(folder, this.#process.owner) : [];
      },
    };
  }
}

function subshell(script: string, environment: Environment): Promise<number> {
  const shell = new Shell(environment.phone, environment.user, environment.cwd);
  environment.process.onExit(() => shell.hangUp());
  return shell.run(script, environment);
}

function forked(state: State): State {
  return { ...state, variables: new Map(state.variables) };
}

function isAssignment([first]: Word): boolean {
  return first !== undefined && "text" in first && !first.quoted && /^[A-Za-z_]\w*=/.test(first.text);
}

function assign(variables: Map<string, string>, assignment: string): void {
  const equals = assignment.indexOf("=");
  if (equals > 0) variables.set(assignment.slice(0, equals), assignment.slice(equals + 1));
}
