import { isAbsolute, relative, resolve, sep } from "node:path";
import type { Attempt } from "../../src/model/result.js";

const MARKER_START = /\[\[ATTACHMENT(?=\|)/gi;
/** These would end a marker early. */
const NOT_LINKABLE = /[|\p{Cc}\p{Surrogate}\ufffe\uffff]|\]\]|\]$/u;

/** A CI server publishes whatever file a marker names, so one that a test printed must not look like one. */
export function withoutMarkers(text: string): string {
  return text.replace(MARKER_START, "$& ");
}

/**
 * The `[[ATTACHMENT|path]]` lines for the screenshots and videos of these attempts. GitLab shows only the first, as a
 * picture, and wants its path from the project's folder. Jenkins takes them all, by their absolute paths.
 */
export function attachmentMarkers(attempts: readonly Attempt[], folder: string): string[] {
  const artifacts = attempts.flatMap((attempt) => attempt.artifacts ?? []);
  const files = ["screenshot", "video"]
    .flatMap((wanted) => artifacts.filter(({ kind }) => kind === wanted))
    .map(({ path }) => resolve(folder, path))
    .filter((file) => pathWithin(folder, file));
  const project = process.env.CI_PROJECT_DIR;
  return [...new Set(files)]
    .map((file) => (project && pathWithin(project, file)) || file)
    .filter((path) => !NOT_LINKABLE.test(path))
    .map((path) => `[[ATTACHMENT|${path}]]`);
}

function pathWithin(folder: string, file: string): string | undefined {
  const path = relative(folder, file);
  const segments = path.split(sep);
  return segments[0] === ".." || isAbsolute(path) ? undefined : segments.join("/");
}
