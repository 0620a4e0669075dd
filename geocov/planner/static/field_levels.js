// The area and the people at or above each level of field strength, in a line over the map.

import { byId, element } from "./webmap/dom.js";

/**
 * @typedef {object} Levels As levels_in_brief() in plots/field_levels.py gives them.
 * @property {[string, string][]} figures Each level, with its figures in words.
 * @property {string} note
 */

/** @param {import("./store.js").Store} store */
export function showFieldLevels(store) {
  const line = element("p", { id: "field-levels", className: "small" });
  line.style.cssText = "flex-wrap: wrap; gap: 0 18px; margin: 0";
  byId("headline")?.after(line);
  store.listen(() => {
    /** @type {Levels | null} */
    const levels = store.receiver.levels;
    const { stage, is_current: isCurrent } = store.state.map;
    const entries = (levels?.figures ?? []).map(([level, text]) => element("span", {}, element("strong", {}, level), ` ${text}`));
    line.replaceChildren(...entries);
    line.title = levels?.note ?? "";
    line.style.display = levels ? "flex" : "none";
    line.style.opacity = stage === "final" && isCurrent ? "1" : "0.55";
  });
}
