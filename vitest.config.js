import { defineConfig } from "vitest/config";
import { reportPageVitePlugin } from "./scripts/report-page.js";

export default defineConfig({
  plugins: [reportPageVitePlugin],
  test: {
    include: ["test/**/*.test.ts"],
    setupFiles: ["test/support/setup.ts"],
    testTimeout: 90_000,
    hookTimeout: 90_000,
  },
});
