import { isRefusal } from "../../src/adb/errors.js";
import type { Device } from "../../src/device/device.js";
import { type AppData, findPrivateFiles, pullPrivateFile } from "../../src/device/private-files.js";

/** A file in shared storage or in an app's private data. */
export interface DeviceFile {
  path: string;
  /** Its names below the path that was searched; empty when that path is the file. */
  segments: string[];
  /** Starts with its path, and changes when it is written. */
  version: string;
  copyTo(hostPath: string): Promise<void>;
}

const PRIVATE_PATH = /^\/data\/(?:data|user(_de)?\/(\d+))\/([^/]+)\/*(.*)$/s;
const APP_FOLDER = /^(?:\/sdcard\/Android\/(?:data|media|obb)|\/data\/data|\/data\/user(?:_de)?\/\d+)\/([^/]+)/;

export function canonical(path: string): string {
  return path.replace(/^\/(storage\/emulated\/0|storage\/self\/primary|mnt\/sdcard)(?=\/|$)/, "/sdcard");
}

/** The package whose wipe or uninstall would take this path. */
export function ownerOf(path: string): string | undefined {
  return APP_FOLDER.exec(canonical(path))?.[1];
}

/** Whether an app's own folders may lie at or below a path. */
export function reachesAppFolders(path: string): boolean {
  return (
    !path.startsWith("/") || !!ownerOf(path) || /^\/sdcard(\/Android(\/(data|media|obb))?)?\/*$/.test(canonical(path))
  );
}

/** The files at or below a path. A relative one is looked for in the private data of `apps`. */
export async function findDeviceFiles(
  device: Device,
  path: string,
  apps: readonly string[],
  user: string,
): Promise<DeviceFile[]> {
  const [, deviceProtected, namedUser = user, packageName, inside] = PRIVATE_PATH.exec(path) ?? [];
  if (packageName) {
    return findPrivate(device, { packageName, user: namedUser }, deviceProtected ? path : inside || ".").catch(
      async (error: unknown) => {
        // A root shell needs no debuggable app.
        const files = isRefusal(error) ? await findShared(device, path) : [];
        if (files.length === 0) throw error;
        return files;
      },
    );
  }
  const shared = await findShared(device, path);
  if (shared.length > 0 || path.startsWith("/")) return shared;
  const results = await Promise.allSettled(apps.map((app) => findPrivate(device, { packageName: app, user }, path)));
  const [first] = results;
  // Some modules may not be installed at the moment.
  if (first?.status === "rejected" && results.every(({ status }) => status === "rejected")) throw first.reason;
  return results.flatMap((result) => (result.status === "fulfilled" ? result.value : []));
}

async function findShared({ link }: Device, root: string): Promise<DeviceFile[]> {
  const { findFiles, pull } = await import("../../src/adb/sync.js");
  return (await findFiles(link, root)).map((file) => ({
    path: canonical(file.path),
    segments: file.segments,
    version: `${canonical(file.path)}\0${file.size}\0${file.modifiedSeconds}`,
    copyTo: (hostPath) => pull(link, file, hostPath),
  }));
}

async function findPrivate(device: Device, data: AppData, root: string): Promise<DeviceFile[]> {
  return (await findPrivateFiles(device, data, root)).map((file) => {
    const path = file.path.replace(/^(?!\/)(\.\/)?/, `/data/user/${data.user}/${data.packageName}/`);
    return {
      path,
      segments: file.segments,
      version: `${path}\0${file.version}`,
      copyTo: (hostPath) => pullPrivateFile(device, data, file.path, hostPath),
    };
  });
}
