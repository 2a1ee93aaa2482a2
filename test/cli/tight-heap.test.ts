import { afterEach, expect, it, vi } from "vitest";
import { tightenHeapFor } from "../../cli/tight-heap.js";

afterEach(() => vi.restoreAllMocks());

it("changes V8's heap growth once, and only for a large run", () => {
  const setFlags = vi.spyOn(process.getBuiltinModule("node:v8"), "setFlagsFromString").mockImplementation(() => {});
  tightenHeapFor(19_999);
  expect(setFlags).not.toHaveBeenCalled();
  tightenHeapFor(20_000);
  tightenHeapFor(100_000);
  expect(setFlags).toHaveBeenCalledOnce();
});
