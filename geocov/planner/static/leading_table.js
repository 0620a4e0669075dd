// The table of requirements or subscribers, over the map. The report's page.html draws the same.

import { element } from "./webmap/dom.js";
import { signed } from "./words.js";

/**
 * @typedef {object} Row As in plots/tender_tables.py, with each change since the saved study.
 * @property {string} name
 * @property {string} about
 * @property {{text: string, percent: number | null, change: number | null}[]} cells
 * @property {string | null} subscriber
 * @property {string} layer
 * @property {boolean | null} met
 */

/**
 * @typedef {object} Table
 * @property {string} title
 * @property {string} news How the verdicts differ from the saved study's.
 * @property {string[]} headings
 * @property {Row[]} rows
 * @property {string} note
 */

/**
 * How a figure differs from the saved study's.
 * @param {number} change
 * @param {string} unit
 */
export function changeOf(change, unit) {
  const amount = signed(change);
  const kind = amount.startsWith("+") ? "better" : amount.startsWith("−") ? "worse" : "same";
  return element("span", { className: `change ${kind}`, title: "Since the saved study" }, `${amount} ${unit === "%" ? "pt" : unit}`);
}

/**
 * @param {Table} table
 * @param {(subscriber: string | null, layer: string) => void} showMap
 * @returns {HTMLElement}
 */
export function leadingTable({ title, news, headings, rows }, showMap) {
  /** @param {Row} row */
  const rowOf = ({ name, about, cells, subscriber, layer, met }) => {
    const button = element("button", { title: "Show its map", onclick: () => showMap(subscriber, layer) }, name);
    const figures = cells.map(({ text, percent, change }, column) => {
      // Room is kept for a change, so that the rows and the map stay still when one comes.
      const since = change === null ? element("span", { className: "change" }) : changeOf(change, "%");
      return element("td", { "data-heading": headings[column] }, text, percent !== null && since);
    });
    const className = met === null ? "" : met ? "met" : "unmet";
    return element("tr", { className }, element("th", {}, button, " ", element("small", {}, about)), figures);
  };
  const first = element("th", {}, title, " ", element("small", {}, news));
  const head = element("tr", {}, first, headings.map((text) => element("td", {}, text)));
  return element("table", {}, element("thead", {}, head), element("tbody", {}, rows.map(rowOf)));
}
