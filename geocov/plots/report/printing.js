// The map on paper: the whole area, at a size that fits A4 and Letter alike.

/**
 * A browser lays a page out for paper without telling Leaflet, which would then be cut. So the
 * map takes its printed size, and is painted, just before.
 * @param {import("../webmap/static/coverage_map.js").CoverageMap} coverage
 */
export function printWhole(coverage) {
  /** @type {L.Map} */
  const map = coverage.leaflet;
  /** @type {{centre: L.LatLng, zoom: number, isFitted: boolean} | null} */
  let onScreen = null;
  addEventListener("beforeprint", () => {
    onScreen ??= { centre: map.getCenter(), zoom: map.getZoom(), isFitted: Boolean(coverage.isFitted) };
    document.body.classList.add("printing");
    map.invalidateSize({ animate: false });
    coverage.fit();
  });
  addEventListener("afterprint", () => {
    document.body.classList.remove("printing");
    map.invalidateSize({ animate: false });
    if (onScreen && !onScreen.isFitted) {
      map.setView(onScreen.centre, onScreen.zoom, { animate: false });
      coverage.isFitted = false;
    } else {
      coverage.fit();
    }
    onScreen = null;
  });
}
