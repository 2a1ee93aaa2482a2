import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const MODULE = "virtual:report-page";
const PAGE = fileURLToPath(new URL("../reporters/html/page/", import.meta.url));

/**
 * Bundles the HTML report's script and style sheet, which the reporter puts inline in `index.html`.
 * @returns {Promise<{ script: string, style: string }>}
 */
export async function bundleReportPage() {
  const [script, style] = await Promise.all(
    ["main.ts", "styles/index.css"].map(async (entry) => {
      const options = { absWorkingDir: PAGE, entryPoints: [entry], target: "es2022", format: "iife" };
      const { outputFiles } = await build({ ...options, bundle: true, minify: true, write: false });
      return outputFiles[0].text.trim();
    }),
  );
  return { script, style };
}

/** For the build and for vitest. */
export const reportPagePlugin = {
  name: "report-page",
  resolveId: (id) => (id === MODULE ? `\0${MODULE}` : undefined),
  load: async (id) =>
    id === `\0${MODULE}` ? `export default ${JSON.stringify(await bundleReportPage())};` : undefined,
};
