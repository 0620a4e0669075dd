// The level from each site, in a cell of the map and at the very spot that was clicked.

import { element } from "./webmap/dom.js";
import { counted, fixed } from "./words.js";

const LEVELS_AT_FIRST = 12;

/** @typedef {{site: string, level_dbm: number, part: string, matters: boolean}} CellLevel */
/** @typedef {{site: string, level_dbm: number, interferes: boolean}} SpotLevel */
/** @typedef {{levels: CellLevel[], noise_dbm: number}} Cell */
/** @typedef {{levels: SpotLevel[], noise_dbm: number, site: string, best_server: string | null}} Spot */

/** @param {number | undefined} levelDbm */
const levelCell = (levelDbm) => element("td", {}, levelDbm === undefined ? "–" : `${fixed(levelDbm)} dBm`);

/**
 * Outside the area there is no cell, and the spot tells each site's part.
 * @param {Spot} spot
 * @returns {CellLevel[]}
 */
function partsAt({ levels, best_server: bestServer }) {
  return levels.map(({ site, level_dbm, interferes }) => {
    const part = interferes ? "interferes" : site === bestServer ? "best server" : "";
    return { site, level_dbm, part, matters: Boolean(part) };
  });
}

/**
 * The strongest sites, with every one that interferes. If any are left out, it says so.
 * @param {Cell | null} cell
 * @param {Spot | null} spot
 * @param {{showsAll: boolean, onShowAll: () => void, onChoice: (site: string) => void}} choices
 * @returns {HTMLElement[]}
 */
export function levelTable(cell, spot, { showsAll, onShowAll, onChoice }) {
  const atSpot = new Map(spot?.levels.map((level) => [level.site, level]));
  const inCell = new Map(cell?.levels.map((level) => [level.site, level]));
  const onlyAtSpot = (spot ? partsAt(spot) : []).filter(({ site }) => !inCell.has(site));
  const all = [...inCell.values(), ...onlyAtSpot];
  if (all.length === 0) return [];
  /** @param {CellLevel} level */
  const mustShow = ({ site, matters }) => matters || atSpot.get(site)?.interferes || site === spot?.site;
  const listed = all.filter((level, rank) => showsAll || rank < LEVELS_AT_FIRST || mustShow(level));

  /** @param {CellLevel} level */
  const rowOf = ({ site, part }) => {
    const button = element("button", { className: "plain", title: "Show its path", onclick: () => onChoice(site) }, site);
    const role = part || (atSpot.get(site)?.interferes ? "interferes at the spot" : "");
    const name = element("th", {}, button, " ", element("small", { className: role.startsWith("interferes") ? "interferes" : "" }, role));
    const levels = [cell && levelCell(inCell.get(site)?.level_dbm), spot && levelCell(atSpot.get(site)?.level_dbm)];
    return element("tr", { className: site === spot?.site ? "selected" : "" }, name, levels);
  };
  const head = element("tr", {}, element("th", {}, "Site"), cell && element("td", {}, "In the cell"), spot && element("td", {}, "At the spot"));
  const noise = element("tr", {}, element("th", {}, "Noise"), cell && levelCell(cell.noise_dbm), spot && levelCell(spot.noise_dbm));
  const table = element("table", { id: "levels" }, element("thead", {}, head), element("tbody", {}, listed.map(rowOf), noise));
  const parts = [element("h3", {}, "Level from each site"), table];
  if (listed.length === all.length) return parts;
  const cut = `Not listed: ${counted(all.length - listed.length, "weaker site")}. None of those interferes. `;
  return [...parts, element("p", { id: "levels-cut", className: "small" }, cut, element("button", { onclick: onShowAll }, "List all"))];
}
