// Keeps what the user must read on the screen, clear of the bars that float over a phone's page.

import { byId } from "./webmap/dom.js";

export function keepRefusalsInView() {
  const cards = /** @type {HTMLElement} */ (byId("cards"));
  const noteHeight = () => document.documentElement.style.setProperty("--cards-height", `${cards.offsetHeight}px`);
  new ResizeObserver(noteHeight).observe(cards);

  /** @type {WeakMap<Element, string | null>} */
  const lastTexts = new WeakMap();
  const showNewRefusals = (/** @type {MutationRecord[]} */ changes) => {
    for (const { target } of changes) {
      if (!(target instanceof Element && target.matches(".refusal"))) continue;
      const isNew = target.textContent && target.textContent !== lastTexts.get(target);
      lastTexts.set(target, target.textContent);
      if (isNew) (target.closest(".field") ?? target).scrollIntoView({ block: "nearest" });
    }
  };
  new MutationObserver(showNewRefusals).observe(/** @type {HTMLElement} */ (cards.parentElement), { childList: true, subtree: true });
}

/**
 * Whether all of an element is on the screen, below the header.
 * @param {Element} element
 */
export function isOnScreen(element) {
  const { top, bottom } = element.getBoundingClientRect();
  return top >= (document.querySelector("header")?.offsetHeight ?? 0) && bottom <= innerHeight;
}
