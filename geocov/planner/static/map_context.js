// What the map asks the server for, beside its layer: towns, a search, and relief out to the sites.

import { get, getPicture, latestOnly } from "./server.js";
import { cellAt } from "./webmap/frame.js";

/**
 * @param {string} route
 * @param {Record<string, string | number>} query
 */
async function placesFrom(route, query) {
  const pairs = Object.entries(query).map(([name, value]) => [name, String(value)]);
  return (await get(`${route}?${new URLSearchParams(pairs)}`)).places;
}

/** @param {() => L.LatLng} centre Of the map. Towns near it are found first. */
export const servedPlaces = (centre) => ({
  /** @param {import("./webmap/town_labels.js").Bounds} bounds */
  townsWithin: (bounds) => placesFrom("towns", bounds),
  /** @param {string} text */
  find: (text) => placesFrom("places", { text, lat: centre().lat, lon: centre().lng }),
});

/**
 * Fetch the relief beyond the area whenever the sites that stand there have changed.
 * @param {import("./store.js").Store} store
 * @param {import("./webmap/coverage_map.js").CoverageMap} coverage
 */
export function followSurroundings(store, coverage) {
  let shownFor = "";
  const catchUp = latestOnly(async () => {
    const { sites, map } = store.state;
    if (!map.is_current) return;
    /** @type {{lat: number, lon: number, enabled: boolean}[]} */
    const every = sites;
    const outside = every.filter(({ lat, lon, enabled }) => enabled && cellAt(coverage.ground.frame, lat, lon) < 0);
    const wanted = outside.length ? JSON.stringify([map.ground, outside.map(({ lat, lon }) => [lat, lon])]) : "";
    if (wanted === shownFor) return;
    const picture = wanted ? await getPicture("surroundings", Uint8Array).catch(() => null) : { frame: null };
    if (!picture) return; // the server has gone; the next state will tell
    coverage.showSurroundings(picture.frame && { frame: picture.frame, shade: picture.cells });
    shownFor = wanted;
  });
  document.addEventListener("mapshown", catchUp);
}
