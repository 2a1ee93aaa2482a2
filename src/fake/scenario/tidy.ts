import type * as v from "valibot";
import { isRecord } from "../../host/guards.js";
import { duration } from "./shape.js";

/** The members through which one of valibot's schemas holds others. */
interface Shape extends v.GenericSchema {
  wrapped?: Shape;
  item?: Shape;
  value?: Shape;
  entries?: Record<string, Shape>;
  options?: readonly (Shape | string)[];
  pipe?: readonly Shape[];
}

/** Mends what can mean only one thing: a choice in another case, and a number in quotes. */
export function tidied(value: unknown, shape: Shape | undefined): unknown {
  if (!shape) return value;
  if (shape.wrapped) return tidied(value, shape.wrapped);
  const options = shape.options ?? [];
  if (typeof value === "string") {
    if ((shape === duration.wrapped || shape.type === "number") && /^-?\d+(\.\d+)?$/.test(value)) return Number(value);
    const choice = options.find((option) => typeof option === "string" && option.toLowerCase() === value.toLowerCase());
    if (choice) return choice;
    // Where free text is allowed, it stays as it is.
    if (options.some((option) => typeof option !== "string" && option.type === "string")) return value;
  }
  if (shape.type === "union")
    return options.reduce((result, option) => (typeof option === "string" ? result : tidied(result, option)), value);
  if (Array.isArray(value)) return value.map((item) => tidied(item, shape.item));
  const entries = shape.pipe?.find((step) => step.entries)?.entries;
  if (!isRecord(value) || !(entries ?? shape.value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, tidied(item, entries?.[key] ?? shape.value)]),
  );
}
