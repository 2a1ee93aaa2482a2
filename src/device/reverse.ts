import type { Limits } from "../adb/connection.js";
import { InstrError } from "../model/errors.js";
import type { Device } from "./device.js";

/** Makes a port on the device lead to one on the adb server's host. Returns the step that undoes it. */
export async function reversePort(
  device: Device,
  devicePort: number,
  hostPort: number,
  limits: Limits,
): Promise<(limits: Limits) => Promise<void>> {
  const [from, to] = [`tcp:${devicePort}`, `tcp:${hostPort}`];
  const listed = await request(device, "list-forward", limits);
  const earlier = new RegExp(` ${from} (\\S+)`).exec(listed)?.[1];
  await request(device, `forward:${from};${to}`, limits);
  return async (undoLimits) => {
    await request(device, earlier ? `forward:${from};${earlier}` : `killforward:${from}`, undoLimits);
  };
}

function request(device: Device, service: string, limits: Limits): Promise<string> {
  return device.link.service(`reverse:${service}`, limits, async (connection) => {
    let reply = "";
    await connection.drain((chunk) => {
      reply = (reply + chunk).slice(0, 0xffff);
    });
    if (!reply.startsWith("FAIL")) return reply;
    throw new InstrError(`${device.info.id} refused reverse:${service}: ${reply.slice(8)}`, "Pick another port.");
  });
}
