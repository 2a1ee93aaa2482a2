import { linkedId, linkTo } from "./report.js";
import type { TestList } from "./test-list.js";

const LETTER_MOVES: Record<string, number> = { j: 1, k: -1 };
/** These keep their usual meaning outside the list. */
const LIST_MOVES: Record<string, number> = {
  ArrowDown: 1,
  ArrowUp: -1,
  PageDown: 10,
  PageUp: -10,
  End: Infinity,
  Home: -Infinity,
};

export function bindKeys(list: TestList, search: HTMLInputElement, main: HTMLElement, route: () => void): void {
  function move(distance: number): void {
    const entry = list.neighbour(distance);
    if (!entry) return;
    // Stepping through tests is one visit for the Back button.
    if (linkedId() === undefined) location.hash = linkTo(entry);
    else location.replace(linkTo(entry));
    // `hashchange` comes later, perhaps after the next key.
    route();
    list.element.focus();
  }

  function actionFor({ key, target }: KeyboardEvent): (() => void) | undefined {
    if (target === search && (key === "Enter" || key === "ArrowDown")) return () => move(-Infinity);
    if (target instanceof HTMLInputElement || target instanceof HTMLSelectElement) return undefined;
    const inList = target instanceof Node && list.element.contains(target);
    const distance = LETTER_MOVES[key] ?? (inList ? LIST_MOVES[key] : undefined);
    if (distance) return () => move(distance);
    if (key === "Enter" && inList) return () => main.focus();
    if (key === "/") return () => search.focus();
    return key === "Escape" ? () => location.assign("#") : undefined;
  }

  document.addEventListener("keydown", (event) => {
    const action = event.ctrlKey || event.metaKey || event.altKey ? undefined : actionFor(event);
    if (!action) return;
    event.preventDefault();
    action();
  });
}
