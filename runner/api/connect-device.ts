import { apksForDevice } from "../../src/apk/abi.js";
import { readApk } from "../../src/apk/apk.js";
import { screenshot, windowTree } from "../../src/device/capture.js";
import { type Point, sendKeys, sendText, swipe, tap } from "../../src/device/input.js";
import { install } from "../../src/device/install.js";
import {
  type ActivityLaunch,
  broadcast,
  type ContentQuery,
  type IntentRequest,
  queryContent,
  startActivity,
  startService,
  stopService,
} from "../../src/device/intents.js";
import { LogcatStream } from "../../src/device/logcat.js";
import { forceStop, uninstall } from "../../src/device/packages.js";
import { groupBy } from "../../src/host/collections.js";
import { AppEventReader } from "../../src/logcat/app-events.js";
import type { ActivityResult, WindowNode } from "../../src/model/activity.js";
import type { DeviceInfo } from "../../src/model/device.js";
import { UsageError } from "../../src/model/errors.js";
import { openTheDevice } from "../devices/survey.js";
import { settingsOf } from "../options/settings.js";
import { type Monitored, Monitors } from "./monitors.js";

export interface ConnectOptions {
  /** Needed when several devices are online and `ANDROID_SERIAL` is not set. */
  serial?: string | undefined;
  /** The adb server, as `HOST:PORT`. */
  adb?: string | undefined;
  /** Aborts whatever is under way, and closes the connection. */
  signal?: AbortSignal | undefined;
}

/** A device, driven from the host. Every failure is an `InstrError`, also where Android's tool exits with 0. */
export interface ConnectedDevice extends Monitored {
  readonly info: DeviceInfo;
  /** Whole APKs, or a base with its splits. */
  install(...apks: string[]): Promise<void>;
  uninstall(packageName: string): Promise<void>;
  forceStop(packageName: string): Promise<void>;
  /** Resolves once the activity has drawn. */
  startActivity(intent: IntentRequest): Promise<ActivityLaunch>;
  startService(intent: IntentRequest): Promise<void>;
  /** Whether it was running. */
  stopService(intent: IntentRequest): Promise<boolean>;
  broadcast(intent: IntentRequest): Promise<ActivityResult>;
  query(uri: string, query?: ContentQuery): Promise<Record<string, string>[]>;
  /** Key codes, or names such as `BACK`. */
  sendKeys(...keys: (string | number)[]): Promise<void>;
  /** Printable ASCII only. */
  sendText(text: string): Promise<void>;
  tap(point: Point): Promise<void>;
  swipe(from: Point, to: Point, durationMs?: number): Promise<void>;
  /** A PNG. */
  screenshot(): Promise<Uint8Array>;
  /** Undefined before API 26. */
  windowTree(): Promise<WindowNode | undefined>;
  /** Ends the monitors and their log stream, which keeps the process alive until then. */
  close(): void;
}

export async function connectDevice({ serial, adb, signal }: ConnectOptions = {}): Promise<ConnectedDevice> {
  const device = await openTheDevice(settingsOf({ devices: serial, adb }), signal);
  const limits = { signal };
  const monitors = new Monitors();
  const events = new AppEventReader([]);
  const log = new LogcatStream(device, (line) => {
    for (const event of events.push(line)) monitors.offer({ ...event, device: device.info.id });
  });
  const close = () => {
    signal?.removeEventListener("abort", close);
    log.stop();
    monitors.close();
  };
  signal?.addEventListener("abort", close);
  await log.start(signal);
  // No wait may outlast the device.
  void log.whenEnded().then(close);

  return {
    info: device.info,
    async install(...paths) {
      if (paths.length === 0) throw new UsageError("There is nothing to install.", "Give the paths of APKs.");
      const apks = apksForDevice(paths.map(readApk), device.info.abis);
      for (const parts of groupBy(apks, ({ packageName }) => packageName).values())
        await install(device, parts, limits);
    },
    uninstall: (name) => uninstall(device, name, limits),
    forceStop: (name) => forceStop(device, name, limits),
    startActivity: (intent) => startActivity(device, intent, limits),
    startService: (intent) => startService(device, intent, limits),
    stopService: (intent) => stopService(device, intent, limits),
    broadcast: (intent) => broadcast(device, intent, limits),
    query: (uri, query = {}) => queryContent(device, uri, query, limits),
    sendKeys: (...keys) => sendKeys(device, keys, limits),
    sendText: (text) => sendText(device, text, limits),
    tap: (point) => tap(device, point, limits),
    swipe: (from, to, durationMs = 300) => swipe(device, from, to, durationMs, limits),
    screenshot: () => screenshot(device, limits),
    windowTree: () => windowTree(device, limits),
    addMonitor: monitors.addMonitor,
    removeMonitor: monitors.removeMonitor,
    checkMonitorHit: monitors.checkMonitorHit,
    close,
  };
}
