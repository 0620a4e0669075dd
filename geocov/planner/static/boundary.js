// The line around an area that comes from a file, and the contours. They follow the study's edits.

import { get, latestOnly } from "./server.js";
import { addOverlay } from "./webmap/overlays.js";

/**
 * @param {import("./store.js").Store} store
 * @param {L.Map} map
 */
export function showBoundary(store, map) {
  /** @type {HTMLElement[]} */
  let switches = [];
  let drawnArea = "";

  const catchUp = latestOnly(async () => {
    const { mapped_area: area, map: { stage } } = store.state;
    if (area === drawnArea || stage === "coarse") return;
    const answer = await get("boundary").catch(() => null);
    if (!answer) return;
    const hidden = switches.filter((old) => !old.querySelector(":checked")).map((old) => old.textContent);
    for (const old of switches) {
      old.querySelector(":checked")?.parentElement?.click(); // which takes its line off the map
      old.remove();
    }
    switches = answer.overlays.map((/** @type {{name: string}} */ overlay) => addOverlay(map, overlay, overlay.name.toLowerCase().replace(" ", "-")));
    document.querySelector(".map-foot")?.append(...switches);
    for (const each of switches) if (hidden.includes(each.textContent)) each.click();
    drawnArea = area;
  });
  store.listen(catchUp);
}
