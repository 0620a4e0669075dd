// Leading the eye from a site's row, or its form, to its place on the map.

/** A site nearer than this to the map's edge is brought to the middle. */
const EDGE_PIXELS = 24;
/** How many times closer than the whole area Show goes, as a power of two. */
const CLOSER = 2;
const RING_MS = 1500;

/** @typedef {{lat: number, lon: number}} Site */

export class SiteFinder {
  /** @param {{leaflet: L.Map, at: (site: Site) => L.LatLng, isFitted?: boolean}} coverage */
  constructor(coverage) {
    this.coverage = coverage;
    this.closeZoom = coverage.leaflet.getZoom() + CLOSER;
  }

  /**
   * Ring a site, and move the map only if the site is not on it.
   * @param {Site} site
   */
  point(site) {
    const map = this.coverage.leaflet;
    const position = this.coverage.at(site);
    const inner = L.bounds([EDGE_PIXELS, EDGE_PIXELS], map.getSize().subtract([EDGE_PIXELS, EDGE_PIXELS]));
    if (!inner.contains(map.latLngToContainerPoint(position))) {
      this.coverage.isFitted = false;
      map.setView(position, map.getZoom(), { animate: false });
    }
    const icon = L.divIcon({ className: "site-ring", html: "<i></i>", iconSize: [0, 0] });
    const ring = L.marker(position, { icon, interactive: false, keyboard: false }).addTo(map);
    setTimeout(() => ring.remove(), RING_MS);
  }

  /**
   * Bring the map onto the screen, close around a site.
   * @param {Site} site
   */
  zoomTo(site) {
    const map = this.coverage.leaflet;
    this.coverage.isFitted = false;
    map.setView(this.coverage.at(site), Math.max(map.getZoom(), this.closeZoom), { animate: false });
    map.getContainer().scrollIntoView({ block: "nearest" });
    this.point(site);
  }
}
