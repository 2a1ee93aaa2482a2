import { foldedLabel, sectionsOf } from "../../shared/stack.js";
import { count } from "../../shared/text.js";
import { type Child, disclosure, h } from "./dom.js";

/** Espresso puts the whole view hierarchy in its message, ahead of the frames. */
const MESSAGE_LINES = 12;

export function stackView(stack: string, testClass?: string): Child {
  if (!stack.trim()) return undefined;
  const sections = sectionsOf(stack, testClass).map((section, index) => {
    const { kind, lines } = section;
    const block = (part: string[]) => h("pre", index === 0 && kind === "text" ? "thrown" : kind, part.join("\n"));
    const folded = foldedLabel(section);
    if (folded) return disclosure(folded.replace("… ", ""), () => block(lines));
    if (kind !== "text" || lines.length <= 2 * MESSAGE_LINES) return block(lines);
    const rest = lines.slice(MESSAGE_LINES);
    return [block(lines.slice(0, MESSAGE_LINES)), disclosure(count(rest.length, "more line"), () => block(rest))];
  });
  return h("div", "stack", sections);
}
