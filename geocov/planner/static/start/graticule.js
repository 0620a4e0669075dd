// Lines of latitude and longitude over a Mercator map, named along its edges.

import { element } from "../webmap/dom.js";

const SPACINGS_DEG = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60];
const LEAST_PIXELS_APART = 85;
const LINE = { color: "#7f979b", weight: 1, opacity: 0.28, interactive: false };
const TOP_DEG = 85;

/**
 * @param {number} degrees
 * @param {"NS" | "EW"} sides
 * @param {number} [decimals] Without it, as many as the number has.
 */
export function degreesText(degrees, sides, decimals) {
  const wrapped = L.Util.wrapNum(degrees, [-180, 180], true);
  const size = Math.abs(wrapped).toFixed(decimals ?? 3);
  const side = Number(size) % 180 === 0 ? "" : ` ${sides[wrapped < 0 ? 1 : 0]}`;
  return `${decimals === undefined ? Number(size) : size}°${side}`;
}

/**
 * @param {number} low
 * @param {number} high
 * @param {number} spacing
 */
function multiplesBetween(low, high, spacing) {
  const first = Math.ceil(low / spacing);
  return Array.from({ length: Math.floor(high / spacing) - first + 1 }, (_, index) => (first + index) * spacing);
}

export class Graticule {
  /** @param {L.Map} map */
  constructor(map) {
    this.map = map;
    this.lines = L.polyline(/** @type {L.LatLng[][]} */ ([]), LINE).addTo(map);
    /** @type {HTMLElement} */
    this.names = element("div", { id: "graticule", "aria-hidden": "true" });
    map.getContainer().append(this.names);
    map.on("move resize", () => this.draw());
    this.draw();
  }

  draw() {
    const { map } = this;
    const view = map.getBounds();
    const leastDeg = ((view.getEast() - view.getWest()) * LEAST_PIXELS_APART) / map.getSize().x;
    const spacing = SPACINGS_DEG.find((each) => each >= leastDeg) ?? 90;
    const wide = view.pad(0.5);
    const [south, north] = [Math.max(wide.getSouth(), -TOP_DEG), Math.min(wide.getNorth(), TOP_DEG)];
    const lats = multiplesBetween(south, north, spacing);
    const lons = multiplesBetween(wide.getWest(), wide.getEast(), spacing);
    this.lines.setLatLngs([
      ...lats.map((lat) => [L.latLng(lat, wide.getWest()), L.latLng(lat, wide.getEast())]),
      ...lons.map((lon) => [L.latLng(south, lon), L.latLng(north, lon)]),
    ]);
    const size = map.getSize();
    const names = [];
    for (const lat of lats) {
      const { y } = map.latLngToContainerPoint([lat, view.getWest()]);
      if (y > 16 && y < size.y - 20) names.push(lineName(degreesText(lat, "NS"), { right: "4px", top: `${y - 14}px` }));
    }
    for (const lon of lons) {
      const { x } = map.latLngToContainerPoint([0, lon]);
      if (x > 0 && x < size.x - 60) names.push(lineName(degreesText(lon, "EW"), { left: `${x + 3}px`, bottom: "2px" }));
    }
    this.names.replaceChildren(...names);
  }
}

/**
 * @param {string} text
 * @param {Record<string, string>} style
 */
const lineName = (text, style) => element("span", { className: "graticule-name", style }, text);
