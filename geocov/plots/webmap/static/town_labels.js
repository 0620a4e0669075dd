// The names of towns on a Leaflet map: the greatest first, and as many as have room.

import { element } from "./dom.js";
import { boxAround, LabelSpace, textWidth } from "./label_space.js";

/** @typedef {{name: string, lat: number, lon: number, population: number}} Town */
/** @typedef {{south: number, west: number, north: number, east: number}} Bounds */

const TOWN_PANE_Z_INDEX = 450;
const PIXELS_A_TOWN = 9500;
const FEWEST_TOWNS = 14;
const TOWN_MARGIN_PIXELS = 6;
const TOWN_DOT_PIXELS = 4;
/** @type {import("./label_space.js").Side[]} */
const TOWN_SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [1, 1], [-1, -1], [-1, 1]];
/** The least population of each size of type, with its weight and its pixels. */
const TOWN_TYPE = [[250_000, 600, 13], [25_000, 500, 12], [0, 400, 11]];

export class TownLabels {
  /**
   * @param {L.Map} map
   * @param {(bounds: Bounds) => Town[] | Promise<Town[]>} townsWithin The most important first. It is
   *   asked each time that the map has moved.
   * @param {(space: LabelSpace, nameTowns: (share: number) => void) => void} [reserve] Takes the room
   *   of what matters more than a town. Part way, it may let a share of the towns be named.
   * @param {(town: Town) => boolean} [isWanted]
   */
  constructor(map, townsWithin, reserve = () => {}, isWanted = () => true) {
    this.isWanted = isWanted;
    this.map = map;
    this.townsWithin = townsWithin;
    this.reserve = reserve;
    /** @type {Town[]} */
    this.towns = [];
    this.isShown = true;
    this.isDue = false;
    this.questions = 0;
    this.pane = map.createPane("towns");
    this.pane.classList.add("towns", "leaflet-zoom-hide");
    this.pane.style.zIndex = String(TOWN_PANE_Z_INDEX);
    map.on("zoom", () => this.layOut());
    map.on("moveend", () => this.refresh());
    map.whenReady(() => this.refresh());
  }

  /** @param {boolean} isShown */
  show(isShown) {
    this.isShown = isShown;
    this.layOut();
  }

  /** The towns in hand are placed at once, as a page that is being printed cannot wait. */
  async refresh() {
    const question = ++this.questions;
    const answer = this.townsWithin(boundsInView(this.map));
    if (Array.isArray(answer)) this.towns = answer;
    this.layOut();
    if (Array.isArray(answer)) return;
    const towns = await answer.catch(() => this.towns);
    if (question !== this.questions) return;
    this.towns = towns;
    this.layOut();
  }

  /** Once, after a run of changes. */
  layOutSoon() {
    if (!this.isDue) queueMicrotask(() => this.isDue && this.layOut());
    this.isDue = true;
  }

  layOut() {
    this.isDue = false;
    const size = this.map.getSize();
    const space = new LabelSpace(size);
    const most = this.isShown ? Math.max((size.x * size.y) / PIXELS_A_TOWN, FEWEST_TOWNS) : 0;
    /** @type {HTMLElement[]} */
    const labels = [];
    let next = 0;
    /** @param {number} share */
    const nameTowns = (share) => {
      while (labels.length < share * most && next < this.towns.length) {
        const label = this.labelIn(space, this.towns[next++]);
        if (label) labels.push(label);
      }
    };
    this.reserve(space, nameTowns);
    nameTowns(1);
    this.pane.replaceChildren(...labels);
  }

  /**
   * A town whose own place is under a site's mark is named beside that, with no dot.
   * @param {LabelSpace} space
   * @param {Town} town
   */
  labelIn(space, town) {
    const point = this.map.latLngToContainerPoint([town.lat, town.lon]);
    const dot = boxAround(point, TOWN_DOT_PIXELS);
    if (!space.isInView(dot) || !this.isWanted(town)) return null;
    const [, weight, pixels] = TOWN_TYPE.find(([least]) => town.population >= least) ?? TOWN_TYPE[0];
    const font = `${weight} ${pixels}px/${pixels + 3}px system-ui, sans-serif`;
    const size = { width: textWidth(town.name, font) + 2, height: pixels + 3 };
    const hasDot = space.isFree(dot);
    const mark = hasDot ? dot : space.markOver(point);
    const box = mark && space.beside(mark, size, TOWN_SIDES, TOWN_MARGIN_PIXELS);
    if (!box) return null;
    space.take(box);
    if (hasDot) space.take(dot);
    const { x, y } = this.map.containerPointToLayerPoint(point);
    const place = { left: `${box.left - point.x}px`, top: `${box.top - point.y}px`, width: `${box.width}px` };
    const name = element("span", { className: "town-name", style: { font, ...place } }, town.name);
    return element("div", { className: "town", style: { left: `${x}px`, top: `${y}px` } }, hasDot && element("i"), name);
  }
}

/**
 * Leaflet's own bounds are from two corners, which do not hold the view of a pole.
 * @param {L.Map} map
 * @returns {Bounds}
 */
function boundsInView(map) {
  const size = map.getSize();
  const shares = [0, 0.25, 0.5, 0.75, 1];
  const points = shares.flatMap((across) => shares.map((down) => map.containerPointToLatLng([across * size.x, down * size.y])));
  const bounds = L.latLngBounds(points);
  return { south: bounds.getSouth(), west: bounds.getWest(), north: bounds.getNorth(), east: bounds.getEast() };
}
