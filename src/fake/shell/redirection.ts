import { posix } from "node:path";
import { FileError, type Files } from "../system/files.js";
import { ByteQueue } from "./byte-queue.js";
import { Capture, type Output, type Streams } from "./command.js";
import type { Redirection } from "./syntax.js";

interface Place {
  files: Files;
  user: string;
  cwd: string;
}

const NOWHERE: Output = { write() {}, async drained() {} };

/** Runs a command with its streams redirected. Files are emptied first, and filled when the command ends. */
export async function redirected(
  redirections: (Omit<Redirection, "target"> & { target: string })[],
  original: Streams,
  { files, user, cwd }: Place,
  run: (streams: Streams) => Promise<number>,
): Promise<number> {
  const streams = { ...original };
  const opened = new Map<string, Capture>();
  let path = "";
  try {
    for (const { descriptor, operator, target } of redirections) {
      path = posix.resolve(cwd, target);
      const name = descriptor === 2 ? "stderr" : "stdout";
      if (operator === "<") streams.stdin = ByteQueue.of(path === "/dev/null" ? undefined : files.read(path, user));
      else if (operator === ">&") streams[name] = target === "2" ? streams.stderr : streams.stdout;
      else if (path === "/dev/null") streams[name] = NOWHERE;
      else {
        const capture = new Capture();
        if (operator === ">>") capture.write(files.stat(path, user)?.data ?? "");
        files.write(path, capture.bytes, user);
        opened.set(path, capture);
        streams[name] = capture;
      }
    }
    const status = await run(streams);
    for (const [file, capture] of opened) {
      path = file;
      files.write(path, capture.bytes, user);
    }
    return status;
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    original.stderr.write(`/system/bin/sh: can't open ${path}: ${error.message}\n`);
    return 1;
  }
}
