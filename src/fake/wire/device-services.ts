import type { Duplex } from "node:stream";
import type { ByteQueue } from "../shell/byte-queue.js";
import { App } from "../system/app.js";
import type { Dial } from "../system/link.js";
import type { Phone } from "../system/phone.js";
import { featuresOf, maxPayloadOf } from "./features.js";
import { fail, framed } from "./framing.js";
import { serveJdwp } from "./jdwp-service.js";
import { serveShell } from "./shell-service.js";
import { serveSync } from "./sync-service.js";

/** Talks over an opened stream; `input` holds what the host sends on it. */
export type Service = (stream: Duplex, input: ByteQueue) => Promise<void>;

const MAX_RECORDED_CHARACTERS = 65_535;

/** The service of that name, if this device's adbd has it. */
export function findService(phone: Phone, name: string, dial: Dial): Service | undefined {
  phone.commands.add(name.slice(0, MAX_RECORDED_CHARACTERS));
  if (Buffer.byteLength(name) >= maxPayloadOf(phone.api) || phone.link.state === "bootloader") return undefined;
  const [, kind, options = "", argument = ""] = /^(\w+)(,[^:]*)?:(.*)$/s.exec(name) ?? [];
  const features = featuresOf(phone.api);
  if (options && !(kind === "shell" && features.includes("shell_v2"))) return undefined;
  // adbd passes the command on as a C string.
  const [command = ""] = argument.split("\0");
  switch (kind) {
    case "shell": {
      const flags = options.split(",");
      const mode = { packets: flags.includes("v2"), pty: flags.includes("pty") || !features.includes("shell_v2") };
      return command ? (stream, input) => serveShell(phone, command, mode, stream, input) : undefined;
    }
    case "exec":
      return (stream, input) => serveShell(phone, command, {}, stream, input);
    case "abb_exec": {
      const words = ["cmd", ...argument.replace(/\0$/, "").split("\0")];
      return features.includes(kind) ? (stream, input) => serveShell(phone, words, {}, stream, input) : undefined;
    }
    case "jdwp": {
      const app = phone.processes.get(Number(command));
      if (!(app instanceof App) || app.installed.spec.debuggable === false) return undefined;
      return (stream, input) => serveJdwp(app, stream, input);
    }
    case "sync":
      return (stream, input) => serveSync(phone, stream, input);
    case "reverse":
      return async (stream) => void stream.end(reverse(phone, command, dial));
    default:
      return undefined;
  }
}

function reverse({ link: { reverses } }: Phone, request: string, dial: Dial): string {
  if (request === "list-forward") {
    return framed([...reverses].map(([deviceEnd, { hostEnd }]) => `host ${deviceEnd} ${hostEnd}\n`).join(""));
  }
  if (request === "killforward-all") {
    reverses.clear();
    return "OKAY";
  }
  const removed = /^killforward:(.+)$/.exec(request)?.[1];
  if (removed) return reverses.delete(removed) ? "OKAY" : fail(`listener '${removed}' not found`);

  const [, noRebind, wanted, hostEnd] = /^forward:(norebind:)?(tcp:\d+|local\w+:[^;]+);(\w+:.+)$/.exec(request) ?? [];
  if (!wanted || !hostEnd) return fail(`bad forward: ${request}`);
  if (noRebind && reverses.has(wanted)) return fail("cannot rebind existing socket");
  const chosenPort = wanted === "tcp:0" ? String(40_000 + reverses.size) : undefined;
  reverses.set(chosenPort ? `tcp:${chosenPort}` : wanted, { hostEnd, dial });
  return chosenPort ? `OKAY${framed(chosenPort)}` : "OKAY";
}
