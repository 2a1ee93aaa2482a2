import { createHash } from "node:crypto";
import type { Outline } from "../planning/outline.js";
import type { Store } from "./store.js";

const FOLDER = "outlines";
const MAX_OUTLINES = 64;
/** Raise it when the same code would be outlined differently. */
const READER_VERSION = 3;

/** The outline of some code, from an earlier run if there was one. `read` gives nothing for code without tests. */
export async function cachedOutline(
  store: Store,
  codeIdentity: string,
  read: () => Promise<Outline | undefined>,
): Promise<Outline | undefined> {
  const name = `${FOLDER}/${digestOf([READER_VERSION, codeIdentity])}.json`;
  const kept = store.read(name);
  // The digest stands in for a check of every field.
  if (kept && kept.digest === digestOf(kept.outline ?? null)) return (kept.outline ?? undefined) as Outline | undefined;
  const outline = await read();
  store.write(name, { outline, digest: digestOf(outline ?? null) });
  store.prune(FOLDER, MAX_OUTLINES);
  return outline;
}

function digestOf(value: unknown): string {
  return createHash("sha1").update(JSON.stringify(value)).digest("hex");
}
