import { emitKeypressEvents, type Key } from "node:readline";

export type KeyCommand =
  { type: "all" | "failed" | "again" | "quit" | "interrupt" | "typing" | "help" } | { type: "filter"; text: string };

/** Windows has no job control. */
const CAN_SUSPEND = process.platform !== "win32";

export const KEY_HINT = "Press h for help, q to quit.";
export const KEY_HELP = [
  "  Enter   Run again",
  "  a       Run all tests",
  "  f       Run what failed",
  "  t       Filter by name",
  "  h       Show these keys",
  ...(CAN_SUSPEND ? ["  Ctrl-Z  Suspend, until the shell's fg"] : []),
  "  q       Quit",
].join("\n");

const COMMANDS: Record<string, KeyCommand> = {
  a: { type: "all" },
  f: { type: "failed" },
  h: { type: "help" },
  "?": { type: "help" },
  q: { type: "quit" },
  r: { type: "again" },
  return: { type: "again" },
  enter: { type: "again" },
};

/**
 * Turns key presses into commands until the signal aborts, and then gives the terminal back. The function that it
 * returns draws the filter's prompt again, and says whether there is one.
 */
export function readKeys(onCommand: (command: KeyCommand) => void, signal: AbortSignal): () => boolean {
  const { stdin, stderr } = process;
  /** The filter that is being typed. */
  let typed: string | undefined;
  const edit = (text: string | undefined) => {
    typed = text;
    if (text === undefined) stderr.write("\n");
    else if (stderr.isTTY) stderr.write(`\r\x1b[KFilter by name: ${text}`);
  };
  const suspend = () => {
    if (!CAN_SUSPEND || !stdin.isTTY) return;
    stdin.setRawMode(false);
    // To the whole job, as the terminal would send it: the shell is waiting for npx too. This returns at `fg`.
    process.kill(0, "SIGTSTP");
    stdin.setRawMode(true);
  };
  // The shell has changed the terminal's mode meanwhile, unknown to Node.
  const resume = () => {
    stdin.setRawMode(false).setRawMode(true);
    if (typed !== undefined) edit(typed);
  };
  const onKey = (character: string | undefined, { name = character ?? "", ctrl }: Key) => {
    const text = typed;
    // In raw mode the terminal sends no signal for Ctrl-C or Ctrl-Z.
    if (ctrl && (name === "c" || name === "d")) onCommand({ type: name === "c" ? "interrupt" : "quit" });
    else if (ctrl && name === "z") suspend();
    else if (text === undefined) {
      if (name === "t" || name === "p") {
        edit("");
        onCommand({ type: "typing" });
      } else if (COMMANDS[name]) onCommand(COMMANDS[name]);
    } else if (name === "return" || name === "enter") {
      edit(undefined);
      onCommand({ type: "filter", text: text.trim() });
    } else if (name === "escape") edit(undefined);
    else if (name === "backspace") edit([...text].slice(0, -1).join(""));
    else if (character && !/\p{Cc}/u.test(character)) edit(text + character);
  };
  emitKeypressEvents(stdin);
  if (stdin.isTTY) stdin.setRawMode(true);
  if (stdin.isTTY && CAN_SUSPEND) process.on("SIGCONT", resume);
  stdin.on("keypress", onKey).resume();
  signal.addEventListener("abort", () => {
    if (stdin.isTTY) stdin.setRawMode(false);
    process.off("SIGCONT", resume);
    stdin.off("keypress", onKey).destroy();
  });
  return () => {
    if (typed !== undefined) edit(typed);
    return typed !== undefined;
  };
}
