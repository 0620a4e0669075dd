// The first step: a place that is sought or clicked, or else a site table.

import { get } from "../server.js";
import { element } from "../webmap/dom.js";
import { PlaceSearch } from "../webmap/place_search.js";
import { counted } from "../words.js";
import { degreesText } from "./graticule.js";
import { fileName, FileTaker, part, showMessages } from "./parts.js";

/** @typedef {import("./choices.js").Choices} Choices */

/**
 * @param {Choices} choices
 * @param {() => void} showSites Brings them into view on the map.
 * @returns {FileTaker} That of site tables.
 */
export function whereStep(choices, showSites) {
  const search = new PlaceSearch(
    async (text) => (await get(`starting/places?${new URLSearchParams({ text: text.slice(0, 80) })}`)).places,
    async ({ lat, lon, name, label }) => {
      const isTown = label !== name;
      await choices.change({ site: { lat, lon, name: isTown ? name : "" } });
      showSites();
    },
  );
  search.input.placeholder = "Find a town, or type lat, lon";
  part("search").append(search.root);

  const tables = new FileTaker("table", "sites", "Choose", async ([table]) => {
    await choices.change({ table, columns: {} });
    part("table-remove").focus();
    showSites();
  });
  part("table-remove").addEventListener("click", () => {
    tables.forget();
    choices.change({ table: null, columns: {} });
    search.input.focus();
  });

  choices.listen(() => {
    const { site, table } = choices.chosen;
    const { problems, notes, sites } = choices.preview;
    part("by-click").hidden = part("table-drop").hidden = Boolean(table);
    part("table-card").hidden = !table;
    part("where-title").textContent = table ? "Where are the sites?" : "Where is the site?";
    part("table-name").textContent = fileName(table ?? "");
    part("table-count").textContent = sites.length ? counted(sites.length, "site") : "";
    const line = site ? `The site is at ${degreesText(site.lat, "NS", 4)}, ${degreesText(site.lon, "EW", 4)}.` : "Or click the map.";
    if (part("site-line").textContent !== line) part("site-line").textContent = line;
    showMessages(part("site-messages"), (choices.wasSubmitted || Boolean(site)) && problems.site, notes.site);
    showMessages(part("table-messages"), problems.table, notes.table);
  });
  columnChoices(choices, showSites);
  return tables;
}

/**
 * A menu for each of a table's columns. They open by themselves when the table cannot be read.
 * @param {Choices} choices
 * @param {() => void} showSites
 */
function columnChoices(choices, showSites) {
  /**
   * @param {string} handle
   * @param {string} meaning
   */
  async function choose(handle, meaning) {
    const columns = { ...choices.chosen.columns, [handle]: meaning };
    if (!meaning) delete columns[handle];
    await choices.change({ columns });
    showSites();
  }

  let shown = "";
  choices.listen(() => {
    const { columns, problems } = choices.preview;
    const panel = part("columns");
    panel.hidden = !choices.chosen.table || !columns.length;
    if (problems.table) panel.setAttribute("open", "");
    const wanted = JSON.stringify([choices.chosen.table, columns]);
    if (shown === wanted) return;
    shown = wanted;
    panel.toggleAttribute("open", Boolean(problems.table));
    const meanings = Object.entries({ "": "As its heading says", ...choices.setting.meanings });
    const rows = columns.flatMap(({ handle, heading, example }, index) => {
      const id = `column-${index + 1}`;
      const menu = element("select", { id }, meanings.map(([value, text]) => element("option", { value }, text)));
      menu.value = choices.chosen.columns[handle] ?? "";
      menu.addEventListener("change", () => choose(handle, menu.value));
      return [element("label", { htmlFor: id }, heading, element("small", {}, example)), menu];
    });
    part("column-list").replaceChildren(...rows);
  });
}
