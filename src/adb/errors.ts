import { InstrError } from "../model/errors.js";

/** The device or its adb server went away, or stopped answering. Nothing is wrong with what was asked. */
export class LinkError extends InstrError {
  override name = "LinkError";
}

/** Nothing listens at the server's address. */
export class ServerDownError extends LinkError {
  override name = "ServerDownError";
}

/** adb answered a request with FAIL. */
export class RefusedError extends InstrError {
  override name = "RefusedError";
}

/** The device is still there, and said no. */
export function isRefusal(error: unknown): error is InstrError {
  return error instanceof InstrError && !(error instanceof LinkError);
}
