import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** The licence and notice files of every package that has code in the bundle. */
export function noticesOf(root, bundledFiles) {
  const folders = new Set(bundledFiles.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []));
  const sections = [...folders].sort().map((folder) => {
    const read = (file) => readFileSync(join(root, folder, file), "utf8").trim();
    const { name, version, license, author } = JSON.parse(read("package.json"));
    const texts = readdirSync(join(root, folder))
      .filter((file) => /^(licen[cs]e|notice|copying)/i.test(file))
      .map(read);
    if (!license && texts.length === 0) throw new Error(`${name} states no licence, so it cannot be bundled.`);
    return [
      `${name} ${version} (${license ?? "see below"})`,
      ...(texts.length > 0 ? texts : [`By ${author?.name ?? author}`]),
    ].join("\n\n");
  });
  return `instr's bundle includes code from these packages.\n\n${sections.join(`\n\n${"-".repeat(80)}\n\n`)}\n`;
}
