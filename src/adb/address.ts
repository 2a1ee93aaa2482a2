import { UsageError } from "../model/errors.js";

export interface Address {
  host: string;
  port: number;
}

const LOOPBACK = "127.0.0.1";
const DEFAULT_PORT = "5037";

/** Reads `HOST:PORT`, `[IPv6]:PORT`, `HOST` or `PORT`. `source` names the flag or variable in an error. */
export function parseAddress(text: string, source: string): Address {
  const match = /^(?:tcp:)?(?:(\d+)|(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d+))?)$/i.exec(text.trim());
  const port = Number(match?.[1] ?? match?.[4] ?? DEFAULT_PORT);
  if (!match || port < 1 || port > 65_535) {
    throw new UsageError(`${source} is "${text}", which is not a TCP address.`, "Give it as HOST:PORT.");
  }
  const host = match[2] ?? match[3] ?? LOOPBACK;
  // adb listens on IPv4, and `localhost` may resolve to ::1 first.
  return { host: host === "localhost" ? LOOPBACK : host, port };
}

/** The server that the adb command would use. */
export function defaultAddress(env: NodeJS.ProcessEnv = process.env): Address {
  if (env.ADB_SERVER_SOCKET) {
    const source = "ADB_SERVER_SOCKET";
    if (env.ADB_SERVER_SOCKET.startsWith("tcp:")) return parseAddress(env.ADB_SERVER_SOCKET, source);
    throw new UsageError(`${source} is "${env.ADB_SERVER_SOCKET}", which is not TCP.`, "Give it as tcp:HOST:PORT.");
  }
  const host = env.ANDROID_ADB_SERVER_ADDRESS || LOOPBACK;
  const text = formatAddress({ host, port: env.ANDROID_ADB_SERVER_PORT || DEFAULT_PORT });
  return parseAddress(text, "ANDROID_ADB_SERVER_ADDRESS with ANDROID_ADB_SERVER_PORT");
}

export function formatAddress({ host, port }: { host: string; port: number | string }): string {
  return /^[^[].*:|^:/.test(host) ? `[${host}]:${port}` : `${host}:${port}`;
}

export function isLocal({ host }: Address): boolean {
  return host === LOOPBACK || host === "::1";
}
