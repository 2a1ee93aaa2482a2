import { readFileSync } from "node:fs";

const ORIGINAL = "extends Fs.Stats";
const METHODS_ONLY = "extends Object.assign(function () {}, { prototype: Fs.Stats.prototype })";

/** The constructor of fs.Stats prints a deprecation warning from Node 22, and adbkit needs only its methods. */
export const adbkitPatch = {
  name: "adbkit-patch",
  setup(bundler) {
    bundler.onLoad({ filter: /adbkit[\\/].*[\\/]sync[\\/]stats\.js$/ }, ({ path }) => {
      const source = readFileSync(path, "utf8");
      if (!source.includes(ORIGINAL)) throw new Error(`${path} no longer holds: ${ORIGINAL}`);
      return { contents: source.replace(ORIGINAL, METHODS_ONLY) };
    });
  },
};
