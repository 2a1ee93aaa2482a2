import type { Definitions } from "../runner/options/definition.js";

export const MONKEY_OPTIONS = {
  package: { type: "string", value: "NAME", text: "The app to send events to" },
  events: { type: "count", min: 1, default: 500, text: "How many events to send" },
  seed: { type: "count", min: 1, text: "Repeat the events of an earlier run" },
  throttle: { type: "duration", default: "0", text: "The pause between events" },
} as const satisfies Definitions;

export const FAKE_OPTIONS = {
  port: { type: "count", min: 1, text: "The first port to listen on; by default any that is free" },
  server: { type: "boolean", text: "Be the adb server too, for --adb, in place of devices for `adb connect`" },
} as const satisfies Definitions;
