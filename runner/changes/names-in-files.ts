import type { Zip } from "../../src/apk/zip.js";
import { namesInText } from "../../src/dex/mentions.js";
import type { Pause } from "./pace.js";

const MAX_FILE_BYTES = 256 * 1024 * 1024;
const MAX_NAME_BYTES = 1024;
const MAX_NAMES_IN_FILES = 1_000_000;
const MEDIA = /\.(png|jpe?g|webp|gif|avif|ttf|otf|mp[34]|m4a|ogg|wav|webm|tflite)$/i;
export const XML_RESOURCE = /^res\/(?!raw).*\.xml$/;
/** A string of a compiled XML file, after the one or two units that give its length. */
const RELATIVE_NAME = /(?:^|\W).?.?(\.[A-Za-z_][\w.$]{0,200})$/s;

/** By file: the names of the project's classes that it holds. */
export type NamesInFiles = [file: string, names: string[]][];

export interface Search {
  domains: readonly string[];
  /** The package of the app, which a relative name in a layout continues. */
  appId: string;
  pause: Pause;
}

/** Looks for the project's domains in any format: compiled XML has UTF-8 or UTF-16, and native code has slashes. */
export async function searchFiles(zip: Zip, files: string[], { domains, appId, pause }: Search): Promise<NamesInFiles> {
  const needles = domains
    .flatMap((domain) => [domain, domain.replaceAll(".", "/")])
    .flatMap((text) =>
      (["utf8", "utf16le"] as const).map((encoding) => ({ encoding, bytes: Buffer.from(text, encoding) })),
    );
  const found: NamesInFiles = [];
  let namesLeft = MAX_NAMES_IN_FILES;
  for (const file of files) {
    if (MEDIA.test(file)) continue;
    const content = await zip.unpack(file, MAX_FILE_BYTES);
    const names = new Set<string>();
    for (const { encoding, bytes } of needles) {
      for (let at = content.indexOf(bytes); at >= 0; at = content.indexOf(bytes, at + 1)) {
        if (--namesLeft < 0) throw new Error(`its files name more than ${MAX_NAMES_IN_FILES} classes`);
        const [word = ""] = content.toString(encoding, at, at + MAX_NAME_BYTES).split(/[\0\s\ufffd]/, 1);
        for (const name of namesInText(word)) names.add(name);
      }
      await pause();
    }
    for (const encoding of XML_RESOURCE.test(file) ? (["latin1", "utf16le"] as const) : [])
      for (const text of content.toString(encoding).split("\0")) {
        const relative = RELATIVE_NAME.exec(text)?.[1];
        if (relative) names.add(appId + relative);
      }
    if (names.size > 0) found.push([file, [...names]]);
  }
  return found;
}
