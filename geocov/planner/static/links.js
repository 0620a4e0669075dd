// The links between sites, as lines on the map.

import { get, latestOnly } from "./server.js";
import { byId, element } from "./webmap/dom.js";
import { counted, fixed, sentence, signed } from "./words.js";

/** Among more pairs than this, links that fail are drawn only from the selected site. */
const FEW_PAIRS = 30;
/** Of more working links than this, each site shows its shortest few, with those that join the network. */
const FEW_LINKS = 60;
const LINKS_AT_A_SITE = 2;
const WORKS = { color: "#532687", className: "link works" };
const FAILS = { color: "#a3320b", dashArray: "3 6", className: "link" };

export function siteLinks(store, coverage) {
  const lines = L.layerGroup().addTo(coverage.leaflet);
  const button = element("button", { id: "links", "aria-pressed": false, title: "Show which sites hear each other" }, "Links");
  coverage.tools.append(button);
  const key = element("span", { id: "link-key" });
  coverage.keys.append(key);
  let isOn = false;
  let answer = null;

  const refresh = latestOnly(async () => {
    let summary = "";
    try {
      answer = isOn ? await get("links") : null;
      summary = answer ? summaryOf(answer) : "";
    } catch (error) {
      answer = null;
      summary = sentence(error.message);
    }
    byId("links-summary").textContent = summary;
    draw();
  });

  function draw() {
    lines.clearLayers();
    const sites = new Map(store.state.sites.map((site) => [site.name, site]));
    const lengthOf = ({ ends }) => (ends.every((name) => sites.has(name)) ? coverage.at(sites.get(ends[0])).distanceTo(coverage.at(sites.get(ends[1]))) : Infinity);
    const drawn = answer ? linksToDraw(answer, store.selected, lengthOf).filter((link) => link.ends.every((name) => sites.get(name)?.enabled)) : [];
    const isFew = drawn.length <= FEW_LINKS;
    key.replaceChildren(...(answer?.pairs ? keyOf(answer, drawn) : []));
    for (const link of drawn) {
      const ends = link.ends.map((name) => coverage.at(sites.get(name)));
      const look = link.works ? WORKS : FAILS;
      const sight = link.line_of_sight ? "in sight" : "out of sight";
      const chance = link.chance === null ? "" : `${fixed(100 * link.chance, 0)} % likely to work, `;
      const text = `${link.ends.join(" – ")}: ${link.works ? "works" : "fails"}, with a margin of ${signed(link.margin_db)} dB, ${chance}${link.distance}, ${sight}`;
      lines.addLayer(L.polyline(ends, { color: "white", weight: isFew ? 6 : 3.5, opacity: 0.6 }).bindTooltip(element("span", {}, text), { sticky: true }));
      lines.addLayer(L.polyline(ends, { ...look, weight: isFew ? 2 : 1.6, interactive: false }));
    }
  }

  button.addEventListener("click", () => {
    isOn = !isOn;
    button.setAttribute("aria-pressed", isOn);
    refresh();
  });
  let picture = null;
  let selected = null;
  store.listen(({ map }) => {
    if (isOn && map.picture !== picture) refresh();
    else if (store.selected !== selected) draw();
    picture = map.picture;
    selected = store.selected;
  });
}

/** All of the selected site's are drawn. */
function linksToDraw({ links, pairs, working }, selected, lengthOf) {
  const measured = links.filter((link) => link.works).map((link) => ({ link, length: lengthOf(link) }));
  const shortestFirst = measured.sort((one, other) => one.length - other.length).map(({ link }) => link);
  const chief = working > FEW_LINKS ? chiefLinks(shortestFirst) : null;
  const isWanted = (link) => (link.works ? (chief?.has(link) ?? true) : pairs <= FEW_PAIRS);
  return links.filter((link) => isWanted(link) || link.ends.includes(selected));
}

/** Each site's shortest few, and any more that it takes to keep an island in one piece. */
function chiefLinks(shortestFirst) {
  const parents = new Map();
  const islandOf = (name) => (parents.has(name) ? islandOf(parents.get(name)) : name);
  const counts = new Map();
  const chief = new Set();
  for (const link of shortestFirst) {
    const [one, other] = link.ends.map(islandOf);
    if (one !== other) parents.set(one, other);
    if (one !== other || link.ends.some((name) => (counts.get(name) ?? 0) < LINKS_AT_A_SITE)) chief.add(link);
    for (const name of link.ends) counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  return chief;
}

function keyOf({ pairs, working }, drawn) {
  const line = ({ color, dashArray }, text) =>
    element("span", {}, element("i", { className: "link-key", style: { color, borderTopStyle: dashArray ? "dashed" : "solid" } }), text);
  const shown = drawn.filter((link) => link.works).length;
  const which = shown < working ? `Drawn: ${shown} short links, of ${working.toLocaleString("en")} that work.` : "";
  return [
    line(WORKS, "Works both ways"),
    line(FAILS, "Dashed: too weak, one way or both"),
    element("span", { className: "legend-note" }, drawn.length < pairs && `${which} Select a site to see its own.`),
  ];
}

function summaryOf({ pairs, working, islands, critical_sites: critical }) {
  if (!pairs) return "There is no pair of sites to link.";
  return [
    `Links that work both ways (solid): ${working} of ${pairs}.`,
    islands > 1 && `The servers form ${counted(islands, "island")}.`,
    critical.length > 0 && `Losing ${critical.join(" or ")} would split the network.`,
  ].filter(Boolean).join(" ");
}
