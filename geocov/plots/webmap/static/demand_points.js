// The demand's own points, on the map and in a list, each served or not.

import { checkbox, element } from "./dom.js";

/**
 * @typedef {object} DemandVerdicts For one receiver, in the order of the points.
 * @property {string} sentence
 * @property {string} heading
 * @property {number[]} states
 * @property {string[]} reliabilities
 */

/**
 * @typedef {object} DemandList As plots/demand_list.py makes it.
 * @property {[string, number, number, number | null][]} points Name, latitude, longitude and weight.
 * @property {number} count Of all the points, which may be more.
 * @property {string[]} labels By state.
 * @property {DemandVerdicts[]} receivers
 */

/** @typedef {{lat: number, lon: number}} DemandPlace */
/** @typedef {DemandPlace & {name: string, weight: number | null, kind: DemandKind, label: string, reliability: string}} DemandRow */
/** @typedef {"unserved" | "served" | "outside"} DemandKind */

const DEMAND_PANE_Z_INDEX = 460;
const DEMAND_ROWS_AT_FIRST = 100;
const DEMAND_CROWD = 150;
/** @type {DemandKind[]} By state. All later states are of points that are not served. */
const DEMAND_KINDS = ["outside", "served"];
const DEMAND_ORDER = ["unserved", "served", "outside"];

/** @param {number} count */
const withCommas = (count) => count.toLocaleString("en");
/** @param {DemandKind} kind */
const demandKey = (kind) => element("i", { className: `demand-key ${kind}` });

export class DemandPoints {
  /**
   * @param {{leaflet: L.Map, at: (place: DemandPlace) => L.LatLng}} coverage
   * @param {HTMLElement} holder For the list.
   * @param {(place: DemandPlace) => void} onChoice Of a row.
   */
  constructor(coverage, holder, onChoice) {
    this.coverage = coverage;
    this.holder = holder;
    this.onChoice = onChoice;
    this.showsAll = false;
    const map = coverage.leaflet;
    map.createPane("demand").style.zIndex = String(DEMAND_PANE_Z_INDEX);
    this.dots = L.layerGroup().addTo(map);
    const key = element("span", {}, "Points: ", demandKey("served"), "served ", demandKey("unserved"), "not served");
    /** @type {HTMLElement} */
    this.toggle = checkbox("demand-shown", key, true, (/** @type {boolean} */ isOn) => (isOn ? this.dots.addTo(map) : this.dots.remove()));
    this.toggle.hidden = true;
    document.querySelector(".map-foot")?.append(this.toggle);
  }

  /**
   * @param {DemandList | null} demand
   * @param {number} receiver Its place among the list's.
   */
  show(demand, receiver = 0) {
    const rows = demand ? demandRows(demand, demand.receivers[receiver]) : [];
    this.toggle.hidden = rows.length === 0;
    this.dots.clearLayers();
    const radius = rows.length > DEMAND_CROWD ? 3 : 5;
    for (const row of [...rows].reverse()) {
      const dot = L.circleMarker(this.coverage.at(row), { pane: "demand", radius, weight: radius / 2, className: `demand-point ${row.kind}` });
      this.dots.addLayer(dot.bindTooltip(() => element("span", {}, `${row.name}. ${row.label}`), { direction: "top" }));
    }
    this.holder.replaceChildren(...(demand ? this.list(demand, receiver, rows) : []));
  }

  /**
   * @param {DemandList} demand
   * @param {number} receiver
   * @param {DemandRow[]} rows
   */
  list(demand, receiver, rows) {
    const { sentence, heading } = demand.receivers[receiver];
    const parts = [element("p", { className: "demand-sentence" }, sentence)];
    if (rows.length === 0) return parts;
    const listed = this.showsAll ? rows : rows.slice(0, DEMAND_ROWS_AT_FIRST);
    const hasWeights = rows[0].weight !== null;
    const head = element("tr", {}, element("th", {}, "Point"), hasWeights && element("td", {}, "Weight"), element("td", {}, heading));
    const body = element("tbody", {}, listed.map((row) => this.row(row)));
    parts.push(element("table", { className: "demand-list" }, element("thead", {}, head), body));
    if (listed.length === demand.count) return parts;
    const showAll = () => {
      this.showsAll = true;
      this.show(demand, receiver);
    };
    const which = hasWeights ? "that weigh most" : "that come first in their table";
    const drawn = rows.length < demand.count && ` The map has the ${withCommas(rows.length)} ${which}.`;
    const more = listed.length < rows.length && element("button", { onclick: showAll }, `List ${withCommas(rows.length)}`);
    const cut = `${withCommas(listed.length)} of ${withCommas(demand.count)} points are listed, with those that are not served first.`;
    return [...parts, element("p", { className: "small demand-cut" }, cut, drawn, " ", more)];
  }

  /** @param {DemandRow} row */
  row({ name, lat, lon, weight, kind, label, reliability }) {
    const button = element("button", { title: "Show it on the map", onclick: () => this.onChoice({ lat, lon }) }, name);
    return element(
      "tr",
      { className: kind },
      element("th", {}, demandKey(kind), button, " ", element("span", { className: "demand-state" }, label)),
      weight !== null && element("td", {}, weight.toLocaleString("en", { maximumSignificantDigits: 9 })),
      element("td", {}, reliability),
    );
  }
}

/**
 * Those that are not served come first.
 * @param {DemandList} demand
 * @param {DemandVerdicts} verdicts
 * @returns {DemandRow[]}
 */
function demandRows({ points, labels }, { states, reliabilities }) {
  const rows = points.map(([name, lat, lon, weight], index) => {
    const state = states[index];
    return { name, lat, lon, weight, kind: DEMAND_KINDS[state] ?? "unserved", label: labels[state], reliability: reliabilities[index] };
  });
  return rows.sort((one, other) => DEMAND_ORDER.indexOf(one.kind) - DEMAND_ORDER.indexOf(other.kind));
}
