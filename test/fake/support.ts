import { once } from "node:events";
import { connect } from "node:net";
import { onTestFinished } from "vitest";
import { startFake } from "../../src/fake/index.js";

export const RUNNER = "app.test/androidx.test.runner.AndroidJUnitRunner";

export function scenarioOf(classes, { device = {}, app = {}, runnerVersion = "1.6", more = [] } = {}) {
  return {
    devices: [{ processStartMs: 0, ...device }],
    packages: [{ name: "app", ...app }, { name: "app.test", instrumentation: { runnerVersion }, classes }, ...more],
  };
}

/** A fake that is closed when the test ends. */
export async function started(scenario) {
  const fake = await startFake(scenario);
  onTestFinished(() => fake.close());
  return fake;
}

export async function deviceWith(classes, options?) {
  return (await started(scenarioOf(classes, options))).device();
}

export async function out(device, command) {
  return (await device.shell(command)).stdout;
}

export function instrument(device, args = "", component = RUNNER) {
  return out(device, `am instrument -w -r ${args} ${component}`);
}

/** Each status as `CODE Class#test`. */
export function statuses(output) {
  return [...output.matchAll(/(.*?)^INSTRUMENTATION_STATUS_CODE: (-?\d+)$/gms)].map(([, bundle, code]) => {
    const value = (key) => new RegExp(`^INSTRUMENTATION_STATUS: ${key}=(.*)$`, "m").exec(bundle)?.[1];
    return value("class") ? `${code} ${value("class")}#${value("test")}` : code;
  });
}

export function startedTests(output) {
  return statuses(output).flatMap((status) => (status.startsWith("1 ") ? status.slice(2) : []));
}

/** Sends a host request, then a device service. `text` holds what has come back so far, with one character for each byte. */
export function request(fake, first, second?) {
  const socket = connect(Number(fake.address.split(":")[1]), "127.0.0.1");
  const connection = {
    socket,
    text: "",
    whole: once(socket, "close").then(
      () => connection.text,
      () => connection.text,
    ),
  };
  socket.on("data", (chunk) => {
    connection.text += chunk.toString("latin1");
  });
  const send = (text) => socket.write(Buffer.byteLength(text).toString(16).padStart(4, "0") + text);
  send(first);
  if (second) socket.once("data", () => send(second));
  return connection;
}
