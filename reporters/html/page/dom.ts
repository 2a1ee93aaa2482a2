import { plainText } from "../../shared/text.js";

export type Child = Node | string | false | undefined | Child[];
type Attributes = Record<string, string | number | boolean | undefined>;

/** Makes an element. A string child is always plain text, so markup in a name stays text and colour codes vanish. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  classOrAttributes: string | Attributes,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  const attributes =
    typeof classOrAttributes === "string" ? { class: classOrAttributes || undefined } : classOrAttributes;
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== false)
      element.setAttribute(name, value === true ? "" : plainText(String(value)));
  }
  append(element, children);
  return element;
}

export function fill(element: Element, ...children: Child[]): void {
  element.replaceChildren();
  append(element, children);
}

function append(element: Element, children: Child[]): void {
  for (const child of children) {
    if (Array.isArray(child)) append(element, child);
    else if (child) element.append(typeof child === "string" ? plainText(child) : child);
  }
}

export function button(
  classOrAttributes: string | Attributes,
  onClick: () => void,
  ...children: Child[]
): HTMLButtonElement {
  const element = h("button", classOrAttributes, ...children);
  element.addEventListener("click", onClick);
  return element;
}

/** A fold whose content is made when it is first opened. */
export function disclosure(summary: Child, content: () => Child): HTMLDetailsElement {
  const element = h("details", "", h("summary", "", summary));
  element.addEventListener("toggle", () => append(element, [content()]), { once: true });
  return element;
}
