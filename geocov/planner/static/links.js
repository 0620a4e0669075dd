// The links between sites, as lines on the map.

import { get, latestOnly } from "./server.js";
import { byId, element } from "./webmap/dom.js";
import { counted, fixed, sentence, signed } from "./words.js";

/** Among more pairs than this, links that fail are drawn only from the selected site. */
const FEW_PAIRS = 30;

export function siteLinks(store, coverage) {
  const lines = L.layerGroup().addTo(coverage.leaflet);
  const button = element("button", { id: "links", "aria-pressed": false, title: "Show which sites hear each other" }, "Links");
  coverage.tools.append(button);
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
    for (const link of answer?.links ?? []) {
      const isWanted = link.works || answer.pairs <= FEW_PAIRS || link.ends.includes(store.selected);
      if (!isWanted || !link.ends.every((name) => sites.get(name)?.enabled)) continue;
      const ends = link.ends.map((name) => coverage.at(sites.get(name)));
      const look = link.works ? { color: "#532687", className: "link works" } : { color: "#a3320b", dashArray: "3 6", className: "link" };
      const sight = link.line_of_sight ? "in sight" : "out of sight";
      const chance = link.chance === null ? "" : `${fixed(100 * link.chance, 0)} % likely to work, `;
      const text = `${link.ends.join(" – ")}: ${signed(link.margin_db)} dB, ${chance}${link.distance}, ${sight}`;
      lines.addLayer(L.polyline(ends, { color: "white", weight: 6, opacity: 0.6 }).bindTooltip(element("span", {}, text), { sticky: true }));
      lines.addLayer(L.polyline(ends, { ...look, weight: 2, interactive: false }));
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

function summaryOf({ pairs, working, islands, critical_sites: critical }) {
  if (!pairs) return "There is no pair of sites to link.";
  return [
    `Links that work both ways (solid): ${working} of ${pairs}.`,
    islands > 1 && `The servers form ${counted(islands, "island")}.`,
    critical.length > 0 && `Losing ${critical.join(" or ")} would split the network.`,
  ].filter(Boolean).join(" ");
}
