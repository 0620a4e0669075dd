// On a phone, the figures scroll away with the map. This strip under the header then repeats them.

import { changeOf } from "./leading_table.js";
import { byId, element } from "./webmap/dom.js";

/** @import { Keys, State } from "./settings_fields.js" */

const MOST_FIGURES = 4;

/** @param {import("./store.js").Store} store */
export function figureStrip(store) {
  const [strip, headline] = /** @type {HTMLElement[]} */ (["figure-strip", "headline"].map(byId));
  const header = /** @type {HTMLElement} */ (strip.parentElement);
  const show = () => {
    const { map } = store.state;
    if (strip.hidden) return;
    strip.classList.toggle("rough", map.stage !== "final" || !map.is_current);
    strip.replaceChildren(...figuresOf(store.state).slice(0, MOST_FIGURES).map(drawn));
  };
  const followScrolling = () => {
    const wasHidden = strip.hidden;
    strip.hidden = headline.getBoundingClientRect().top > header.offsetHeight - headline.offsetHeight / 3;
    if (wasHidden) show();
  };
  store.listen(show);
  addEventListener("scroll", followScrolling, { passive: true });
  addEventListener("resize", followScrolling);
}

/**
 * The headlines; or, of a table, the first figure of each row that can change, unmet rows first.
 * @param {State} state
 * @returns {Keys[]}
 */
function figuresOf({ figures, table }) {
  if (!table) return figures;
  const rows = table.rows.toSorted((/** @type {Keys} */ one, /** @type {Keys} */ other) => Number(one.met) - Number(other.met));
  return rows.map((/** @type {Keys} */ { name, cells, met }) => {
    const column = cells.findIndex((/** @type {Keys} */ cell) => cell.percent !== null);
    const label = met === null ? `${table.headings[column]}: ${name}` : met ? name : `Not met: ${name}`;
    return { ...cells[column], label, unit: "%" };
  });
}

/** @param {Keys} figure */
function drawn({ label, text, unit, change }) {
  const value = element("span", { className: "value" }, text);
  return element("div", {}, element("small", {}, label), value, change !== null && changeOf(change, unit));
}
