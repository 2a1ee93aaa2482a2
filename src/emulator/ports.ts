import { randomInt } from "node:crypto";
import { createServer } from "node:net";
import { InstrError } from "../model/errors.js";

/** Clear of the ports from 5554 that other emulators take as they start, and of those that outgoing connections get. */
const [FIRST_PORT, PAIRS] = [10_000, 5000];
const MAX_TRIES = 100;

function isFree(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const server = createServer().once("error", () => resolve(false));
    server.listen(port, "127.0.0.1", () => server.close(() => resolve(true)));
  });
}

/** An even port for an emulator's console, with the next one free for adb. */
export async function freeConsolePort(taken: readonly number[]): Promise<number> {
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    const port = FIRST_PORT + 2 * randomInt(PAIRS);
    if (!taken.includes(port) && (await isFree(port)) && (await isFree(port + 1))) return port;
  }
  throw new InstrError("No free port was found for an emulator.", "Check that programs may listen on 127.0.0.1.");
}
