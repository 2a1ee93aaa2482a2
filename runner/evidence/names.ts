import type { TestRef } from "../../src/model/test.js";

const READABLE_CHARS = 40;
const PLAIN_FILE_NAME = /^(?!(con|prn|aux|nul|com\d|lpt\d)(\.|$))[\w-][\w.+=,@()[\]-]{0,99}(?<!\.)$/i;

/** Ten letters and digits from two multiplicative hashes; a cryptographic one would cost more than writing the file. */
function hashOf(text: string): string {
  let [a, b] = [0x811c9dc5, text.length];
  for (let index = 0; index < text.length; index++) {
    a = Math.imul(a ^ text.charCodeAt(index), 0x01000193);
    b = Math.imul(b ^ (b >>> 15) ^ text.charCodeAt(index), 0x85ebca6b);
  }
  return ((a >>> 0) * 2 ** 19 + (b >>> 13)).toString(36).padStart(10, "0");
}

/** A short name that any file system takes. The hash keeps apart what cutting, cleaning or a change of case joins. */
function slug(readable: string, identity: string): string {
  return `${readable.replace(/[^\w-]+/g, "_").slice(0, READABLE_CHARS)}-${hashOf(identity)}`.replace(/^-/, "_");
}

/** What the names of an attempt's artifacts start with. `shownName` is the test's name without any secret. */
export function attemptStem(test: TestRef, attempt: number, shownName = test.name): string {
  const { className, name, module, deviceKind } = test;
  const folder = slug(className.slice(className.lastIndexOf(".") + 1), [module, deviceKind, className].join("\0"));
  // Joined, it is one string. A template would keep its parts too, for every test.
  return ["artifacts", folder, `${slug(shownName, name)}.${attempt}`].join("/");
}

export function deviceFolder(device: string): string {
  return `artifacts/devices/${slug(device, device)}`;
}

/** Names for pulled files, which keep their own where it is safe and not yet taken. */
export class FileNames {
  readonly #taken = new Set<string>();

  claim(folder: string, segments: readonly string[]): string {
    const parts = segments.map((part) => (PLAIN_FILE_NAME.test(part) ? part : withExtension(part, part)));
    const last = parts.pop() ?? "file";
    const pathOf = (name: string) => [folder, ...parts, name].join("/");
    let path = pathOf(last);
    for (let copy = 2; this.#taken.has(path.toLowerCase()); copy++)
      path = pathOf(withExtension(last, `${segments}\0${copy}`));
    this.#taken.add(path.toLowerCase());
    return path;
  }
}

function withExtension(name: string, identity: string): string {
  const extension = /\.\w{1,20}$/.exec(name)?.[0] ?? "";
  return slug(name.slice(0, name.length - extension.length), identity) + extension;
}
