// Keeps the map, the headline figures and the line of status in step with the server.

import { changeOf, leadingTable } from "./leading_table.js";
import { followSurroundings, servedPlaces } from "./map_context.js";
import { getPicture, latestOnly } from "./server.js";
import { CoverageMap } from "./webmap/coverage_map.js";
import { byId, element } from "./webmap/dom.js";
import { fixed } from "./words.js";

async function getGround() {
  const { frame, cells } = await getPicture("ground", Uint8Array);
  return { frame, shade: cells };
}

/** Resolves to the map. The document hears "mapshown" each time that a new one is painted. */
export async function liveMap(store, scene) {
  let chosen = sessionStorage.getItem("layer");
  const painted = { ground: store.state.map.ground, picture: null, address: null };
  const choose = (subscriber, name) => {
    store.subscriber = subscriber;
    sessionStorage.setItem("subscriber", subscriber ?? "");
    delete document.body.dataset.settled;
    chosen = name;
    sessionStorage.setItem("layer", name);
    store.tell();
  };
  const places = servedPlaces(() => coverage.leaflet.getCenter());
  const coverage = new CoverageMap(byId("coverage-map"), scene, await getGround(), choose, places);
  followSurroundings(store, coverage);
  document.addEventListener("mapwanted", ({ detail }) => choose(detail.subscriber, detail.layer));

  const catchUp = latestOnly(async () => {
    const { map, figures, table, receivers, units } = store.state;
    const { subscriber, layers } = store.receiver;
    const layer = layers.some((each) => each.name === chosen) ? chosen : layers[0].name;
    const address = `layer?${new URLSearchParams({ name: layer, subscriber: subscriber ?? "" })}`;
    coverage.showUnits(units);
    coverage.offerSubscribers(receivers, subscriber);
    coverage.offerLayers(layers, layer);
    try {
      if (map.ground !== painted.ground) coverage.showGround(await getGround());
      if (map.ground !== painted.ground) document.dispatchEvent(new Event("groundshown"));
      painted.ground = map.ground;
      if (map.picture !== painted.picture || address !== painted.address) {
        const picture = await getPicture(address, Uint16Array);
        coverage.showLayer(picture, table ? picture.caption : "");
        Object.assign(painted, { picture: map.picture, address });
        document.dispatchEvent(new CustomEvent("mapshown", { detail: map }));
      }
    } catch {
      return; // the server has gone, or the layer has; the next state will tell
    }
    showFigures(table ? [] : figures);
    showTable(table, choose);
    byId("headline").classList.toggle("rough", map.stage !== "final" || !map.is_current);
    const isSettled = !map.is_busy && !store.pending && map === store.state.map;
    if (isSettled) document.body.dataset.settled = "yes";
    else delete document.body.dataset.settled;
  });

  store.listen(({ map }) => {
    byId("status").textContent = statusOf(map);
    byId("status").classList.toggle("busy", map.is_busy);
    if (store.isConnected) catchUp();
  });
  return coverage;
}

function statusOf({ stage, is_current: isCurrent, is_busy: isBusy, share, cell_size: cellSize }) {
  const cells = `${cellSize} cells`;
  const done = share === null ? "" : ` ${fixed(100 * share, 0)} %`;
  if (!isCurrent) return isBusy ? `Mapping…${done}` : "The last good map";
  if (stage === "final") return cells;
  return isBusy ? `Sharpening…${done}` : `Rough: ${cells}`;
}

function showFigures(figures) {
  const shown = figures.map(({ key, label, text, unit, detail, change }) => {
    const since = change !== null && changeOf(change, unit);
    const value = element("dd", {}, element("span", { className: "value" }, text), element("small", {}, since || detail));
    return element("div", { id: `figure-${key}`, title: detail }, element("dt", {}, label), value);
  });
  byId("figures").replaceChildren(...shown);
}

/** It is made again only when it changes, so that a row stays under the pointer. */
function showTable(table, showMap) {
  const holder = byId("leading");
  const made = table ? [leadingTable(table, showMap)] : [];
  if (!made[0]?.isEqualNode(holder.firstChild)) holder.replaceChildren(...made);
  byId("leading-note").textContent = table?.note ?? "";
  byId("headline").classList.toggle("with-table", Boolean(table));
}
