import { InstrError } from "../model/errors.js";
import { type Command, JdwpClient, type Reply, type Transport } from "./client.js";
import type { JavaThread } from "./thread-dump.js";

const VM = { allThreads: [1, 4], idSizes: [1, 7], suspend: [1, 8], resume: [1, 9] } as const;
const CLASS = { signature: [2, 1], methods: [2, 5], sourceFile: [2, 7] } as const;
const THREAD = { name: [11, 1], status: [11, 4], frames: [11, 6], contendedMonitor: [11, 9] } as const;
const LINE_TABLE: Command = [6, 1];
const MONITOR_INFO: Command = [9, 5];

const STATES = ["Terminated", "Runnable", "Sleeping", "Blocked", "Waiting"];
const NATIVE_METHOD = 0x100;
/** A start of 0 and a length of -1. */
const ALL_FRAMES = Buffer.from("00000000ffffffff", "hex");
const MAX_THREADS = 500;
const MAX_FRAMES = 256;

interface Location {
  type: Buffer;
  method: Buffer;
  index: bigint;
}

/** Suspends a virtual machine just long enough to read its stacks. If the stream drops, it resumes by itself. */
export async function readThreads(transport: Transport): Promise<JavaThread[]> {
  const client = new JdwpClient(transport);
  // Alone, because from API 28 the first command is what makes ART load its debugging agent.
  const sizes = await client.ask(VM.idSizes);
  if (!sizes || !(await client.ask(VM.suspend))) throw new InstrError("The app refused the debugger.");
  const threads = await new StackReader(client, sizes).threads();
  await client.ask(VM.resume);
  return threads;
}

class StackReader {
  readonly #client: JdwpClient;
  readonly #idBytes: Record<"field" | "method" | "object" | "type" | "frame", number>;
  /** Most threads share most of their classes and methods. */
  readonly #answers = new Map<string, Promise<Reply | undefined>>();

  constructor(client: JdwpClient, sizes: Reply) {
    this.#client = client;
    this.#idBytes = {
      field: sizes.int(),
      method: sizes.int(),
      object: sizes.int(),
      type: sizes.int(),
      frame: sizes.int(),
    };
  }

  async threads(): Promise<JavaThread[]> {
    const all = await this.#ask(VM.allThreads);
    const ids = all?.list(() => all.bytes(this.#idBytes.object), MAX_THREADS) ?? [];
    return Promise.all(ids.map((id) => this.#thread(id)));
  }

  async #thread(id: Buffer): Promise<JavaThread> {
    const [name, status, frames] = await Promise.all([
      this.#nameOf(id),
      this.#ask(THREAD.status, id),
      // ART answers with an error for a thread that has no Java frames.
      this.#ask(THREAD.frames, id, ALL_FRAMES),
    ]);
    const state = STATES[status?.int() ?? -1] ?? "Unknown";
    const locations = frames?.list(() => this.#locationIn(frames), MAX_FRAMES) ?? [];
    return {
      name,
      state,
      frames: await Promise.all(locations.map((location) => this.#describe(location))),
      blockedBy: state === "Blocked" ? await this.#lockOwnerFor(id) : undefined,
    };
  }

  async #nameOf(thread: Buffer): Promise<string> {
    // Old releases put a number before the name.
    return (await this.#ask(THREAD.name, thread))?.string().replace(/^<\d+> /, "") ?? "unknown";
  }

  async #lockOwnerFor(thread: Buffer): Promise<string | undefined> {
    const isObject = (id: Buffer | undefined): id is Buffer => !!id?.some((byte) => byte !== 0);
    // A byte that tags the object's type comes first.
    const lock = (await this.#ask(THREAD.contendedMonitor, thread))?.bytes(1 + this.#idBytes.object).subarray(1);
    const owner = isObject(lock) ? (await this.#ask(MONITOR_INFO, lock))?.bytes(this.#idBytes.object) : undefined;
    return isObject(owner) ? this.#nameOf(owner) : undefined;
  }

  #locationIn(frames: Reply): Location {
    // The frame's own id, and the tag of its type.
    frames.bytes(this.#idBytes.frame + 1);
    return { type: frames.bytes(this.#idBytes.type), method: frames.bytes(this.#idBytes.method), index: frames.long() };
  }

  async #describe({ type, method, index }: Location): Promise<string> {
    const [signature, source, methods] = await Promise.all(
      [CLASS.signature, CLASS.sourceFile, CLASS.methods].map((command) => this.#ask(command, type)),
    );
    const found = methods
      ?.list(() => ({
        id: methods.bytes(this.#idBytes.method),
        name: methods.string(),
        signature: methods.string(),
        modifiers: methods.int(),
      }))
      .find(({ id }) => id.equals(method));
    const className = signature?.string().slice(1, -1).replaceAll("/", ".") ?? "unknown";
    const name = `${className}.${found?.name ?? "unknown"}`;
    if ((found?.modifiers ?? 0) & NATIVE_METHOD) return `${name}(Native method)`;
    const line = await this.#lineAt({ type, method, index });
    return `${name}(${source?.string() ?? "Unknown Source"}${line === undefined ? "" : `:${line}`})`;
  }

  async #lineAt({ type, method, index }: Location): Promise<number | undefined> {
    const table = await this.#ask(LINE_TABLE, type, method);
    // The method's first and last index.
    table?.bytes(16);
    const rows = table?.list(() => ({ start: table.long(), line: table.int() })) ?? [];
    // The protocol promises no order.
    return rows.sort((a, b) => Number(a.start - b.start)).findLast(({ start }) => start <= index)?.line;
  }

  async #ask(command: Command, ...fields: Buffer[]): Promise<Reply | undefined> {
    const key = `${command} ${Buffer.concat(fields).toString("hex")}`;
    const answer = this.#answers.get(key) ?? this.#client.ask(command, ...fields);
    this.#answers.set(key, answer);
    return (await answer)?.fromStart();
  }
}
