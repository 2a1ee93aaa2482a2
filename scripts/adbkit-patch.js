const ORIGINAL = "extends Fs.Stats";
const METHODS_ONLY = "extends Object.assign(function () {}, { prototype: Fs.Stats.prototype })";

/** The constructor of fs.Stats prints a deprecation warning from Node 22, and adbkit needs only its methods. */
export const adbkitPatch = {
  name: "adbkit-patch",
  transform: {
    filter: { id: /adbkit[\\/].*[\\/]sync[\\/]stats\.js$/ },
    handler(source, path) {
      if (!source.includes(ORIGINAL)) throw new Error(`${path} no longer holds: ${ORIGINAL}`);
      return source.replace(ORIGINAL, METHODS_ONLY);
    },
  },
};
