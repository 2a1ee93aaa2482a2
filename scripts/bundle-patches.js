import { readFileSync } from "node:fs";

/** Replaces text in a pinned dependency as it is bundled, and fails the build if an update has moved it. */
function patch(bundler, filter, text, replacementFor) {
  bundler.onLoad({ filter }, ({ path }) => {
    const source = readFileSync(path, "utf8");
    if (!source.includes(text)) throw new Error(`${path} no longer holds: ${text}`);
    return { contents: source.replace(text, replacementFor(source)) };
  });
}

export const bundlePatches = {
  name: "patches",
  setup(bundler) {
    // The constructor of fs.Stats prints a deprecation warning from Node 22, and adbkit needs only its methods.
    const methodsOnly = "extends Object.assign(function () {}, { prototype: Fs.Stats.prototype })";
    patch(bundler, /adbkit[\\/].*[\\/]sync[\\/]stats\.js$/, "extends Fs.Stats", () => methodsOnly);

    // It would load all of lodash for a few functions, and make-dir for files that we write ourselves.
    patch(bundler, /junit-report-builder[\\/]dist[\\/]index\.es\.js$/, "import _ from 'lodash';", (source) => {
      const used = [...new Set(source.match(/(?<=\b_\.)\w+/g))];
      const imports = used.map((name) => `import _${name} from "lodash/${name}.js";`);
      return `${imports.join("")} const _ = { ${used.map((name) => `${name}: _${name}`)} };`;
    });
    bundler.onResolve({ filter: /^make-dir$/ }, ({ path }) => ({ path, namespace: "unused" }));
    bundler.onLoad({ filter: /^/, namespace: "unused" }, () => ({ contents: "export default undefined;" }));
  },
};
