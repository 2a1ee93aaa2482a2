import type { BatchContext } from "../launching/batch.js";
import type { LaunchingContext } from "../launching/context.js";

/** What a worker hands on to its session and its launches. Each of them declares the little that it uses. */
export type WorkerContext = LaunchingContext &
  BatchContext & {
    /** A device's id by its identity, since one device can be attached twice. */
    identities: Map<string, string>;
  };
