import type { Session, SessionContext } from "../devices/session.js";
import type { Settings } from "../options/settings.js";
import type { RunRecorder } from "../output/run-recorder.js";
import type { Store } from "../state/store.js";

export type LaunchingContext = SessionContext & { settings: Settings; recorder: RunRecorder; store: Store };

/** A prepared device, with what it takes to start a process on it. */
export type LaunchSession = Session<LaunchingContext>;
