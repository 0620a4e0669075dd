// The line around an area that comes from a file. It follows the study's edits.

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
    for (const old of switches) {
      old.querySelector(":checked")?.parentElement?.click(); // which takes its line off the map
      old.remove();
    }
    switches = answer.overlays.map((/** @type {object} */ overlay) => addOverlay(map, overlay, "boundary"));
    document.querySelector(".map-foot")?.append(...switches);
    drawnArea = area;
  });
  store.listen(catchUp);
}
