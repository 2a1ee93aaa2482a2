import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { reportPageVitePlugin } from "./scripts/report-page.js";

export default defineConfig({
  plugins: [reportPageVitePlugin],
  test: {
    include: ["test/**/*.test.ts"],
    setupFiles: ["test/support/setup.ts"],
    // Most tests wait for a fake device, so there is room for more files than cores.
    maxWorkers: Math.max(3, availableParallelism()),
    testTimeout: 90_000,
    hookTimeout: 90_000,
  },
});
