import { screenshot } from "../screen/screenshot.js";
import { type Command, CommandError, eachPath } from "../shell/command.js";
import { always, parseOptions } from "../shell/options.js";
import { tryWriting } from "../system/files.js";
import { SIGNALS } from "../system/process.js";

const DEFAULT_LIMIT_SECONDS = 180;
/** How long the muxer takes to finish the file after a signal. */
const FINISHING_MS = 20;

export const screencap: Command = (call) => {
  const options = parseOptions(call, always("-p -d="), { getopt: true });
  const [file] = options.operands;
  if (!options.has("-p") && !file?.endsWith(".png"))
    throw new CommandError("screencap: the fake device writes only PNG; pass -p");
  if (!call.phone.systemServer) throw new CommandError("Capturing failed.");
  const png = screenshot(call.phone);
  if (!file) call.stdout.write(png);
  return eachPath(call, options.operands, (path) => call.phone.files.write(path, png, call.user));
};

function box(type: string, body: Buffer): Buffer {
  const head = Buffer.from(`size${type}`);
  head.writeUInt32BE(head.length + body.length);
  return Buffer.concat([head, body]);
}

/** An MP4 without tracks. It is unfinished until it has its `moov` box. */
function mp4(durationMs?: number): Buffer {
  const start = [box("ftyp", Buffer.from("mp42\0\0\0\0isommp42")), box("mdat", Buffer.alloc(1024))];
  const header = Buffer.alloc(100);
  header.writeUInt32BE(1000, 12);
  header.writeUInt32BE(Math.round(durationMs ?? 0), 16);
  return Buffer.concat(durationMs === undefined ? start : [...start, box("moov", box("mvhd", header))]);
}

export const screenrecord: Command = async (call) => {
  const { phone, process } = call;
  const options = parseOptions(call, always("--time-limit= --bit-rate= --size= --verbose --bugreport"), {
    getopt: true,
  });
  const [path] = options.operands;
  const limit = Number(options.value("--time-limit") ?? DEFAULT_LIMIT_SECONDS);
  if (!path) throw new CommandError("Must specify output file (see --help).", 2);
  if (phone.api < 34 && !(limit >= 1 && limit <= DEFAULT_LIMIT_SECONDS)) {
    throw new CommandError(`Time limit ${limit}s outside acceptable range [1,${DEFAULT_LIMIT_SECONDS}]`, 2);
  }
  const save = (data: Buffer) => tryWriting(() => phone.files.write(path, data, call.user));
  if (!save(mp4())) throw new CommandError(`Unable to open '${path}': No such file or directory`);

  const began = performance.now();
  const stopped = new Promise<void>((resolve) => {
    // The first signal restores the default handlers, so a second one kills the recorder.
    const stop = () => {
      process.traps.clear();
      resolve();
    };
    process.traps.set(SIGNALS.INT, stop).set(SIGNALS.HUP, stop);
    if (limit > 0) process.after(limit * 1000, stop);
  });
  await process.wait(stopped);
  await process.sleep(FINISHING_MS);
  save(mp4(performance.now() - began));
  return 0;
};
