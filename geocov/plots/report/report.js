// The report's map, from the layers that packing.py put in the page.

import { CoverageMap } from "../webmap/static/coverage_map.js";
import { DemandPoints } from "../webmap/static/demand_points.js";
import { byId, element } from "../webmap/static/dom.js";
import { cellAt } from "../webmap/static/frame.js";
import { IN_AREA, SERVED } from "../webmap/static/painting.js";
import { PlaceMark } from "../webmap/static/place_mark.js";
import { ValueTag } from "../webmap/static/value_tag.js";
import { printWhole } from "./printing.js";

/** The inverse of _squeeze in packing.py. */
async function unpack(text) {
  const letters = atob(text);
  const packed = new Uint8Array(letters.length);
  for (let at = 0; at < letters.length; at++) packed[at] = letters.charCodeAt(at);
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const codes = new Uint16Array(bytes.length / 2);
  for (let at = 0, code = 0; at < codes.length; at++) {
    const folded = bytes[at] | (bytes[at + codes.length] << 8);
    code = (code + ((folded >> 1) ^ -(folded & 1))) & 0xffff;
    codes[at] = code;
  }
  return codes;
}

/** A code of 0 is no data. */
const valueOf = (layer, code) => (code - 1 + layer.lowest) / 10 ** layer.decimals;

function valueText(layer, code) {
  if (!code) return "–";
  const value = valueOf(layer, code);
  return layer.style.named ? layer.style.labels[value - 1] : `${value.toFixed(layer.decimals)} ${layer.style.unit}`;
}

/** `service` is 0 outside the area, 1 where it is not served, and 2 where it is. */
function cellsOf(layer, codes, service) {
  const { breaks } = layer.style;
  const bands = new Uint16Array(65536);
  for (let code = 1, band = 0; code < bands.length; code++) {
    while (band < breaks.length && valueOf(layer, code) >= breaks[band]) band++;
    bands[code] = band + 1;
  }
  const flags = [0, IN_AREA, IN_AREA | SERVED];
  return codes.map((code, cell) => bands[code] | flags[service[cell]]);
}

const report = JSON.parse(byId("data").textContent);
const { frame, receivers } = report;
const shade = (await unpack(report.shade)).map((level) => level * report.shade_step);
const rasters = [];
for (const text of report.rasters) rasters.push(await unpack(text));
let receiver = receivers[0];
let pointedCell = -1;
/** That of the last click or tap, whose values stay when the pointer leaves the map. */
let markedCell = -1;

const coverage = new CoverageMap(byId("coverage-map"), report.scene, { frame, shade }, showMap);
coverage.showUnits(report.units);
const placeMark = new PlaceMark(coverage.leaflet);
const valueTag = new ValueTag(coverage.leaflet);
const demandPoints = report.demand && new DemandPoints(coverage, byId("demand"), showPlace);

/** A subscriber who lacks the layer is shown by its first. */
function showMap(subscriber, layerName) {
  receiver = receivers.find((each) => each.subscriber === subscriber) ?? receivers[0];
  const { layers } = receiver;
  const layer = layers.find((each) => each.name === layerName) ?? layers[0];
  coverage.offerSubscribers(receivers, receiver.subscriber);
  coverage.offerLayers(layers.map((each) => ({ name: each.name, title: each.style.title })), layer.name);
  const cells = cellsOf(layer, rasters[layer.raster], rasters[receiver.service]);
  coverage.showLayer({ frame, style: layer.style, cells }, report.has_captions ? layer.caption : "");
  valueTag.hide();
  byId("meaning").textContent = layer.meaning;
  demandPoints?.show(report.demand, receivers.indexOf(receiver));
  showValues();
  for (const part of document.querySelectorAll("[data-for]")) part.hidden = part.dataset.for !== (receiver.subscriber ?? "");
  const figures = receiver.servers.flat();
  document.querySelectorAll("#sites .figure").forEach((cell, index) => (cell.textContent = figures[index]));
}

function showValues() {
  const rows = receiver.layers.map((layer) => {
    const text = valueText(layer, pointedCell < 0 ? 0 : rasters[layer.raster][pointedCell]);
    return element("tr", { title: layer.meaning }, element("th", {}, layer.style.title), element("td", { id: `value-${layer.name}` }, text));
  });
  byId("values").replaceChildren(...rows);
}

function pointAt(cell) {
  pointedCell = cell;
  showValues();
}

function markPosition(position) {
  placeMark.show(position);
  markedCell = cellAt(frame, position.lat, position.lng);
  pointAt(markedCell);
  // On a phone the table of values is out of sight.
  const layer = receiver.layers.find((each) => each.name === coverage.choice.value);
  const code = markedCell < 0 ? 0 : rasters[layer.raster][markedCell];
  if (code) valueTag.show(position, layer.name === "cause" ? "" : layer.style.title, valueText(layer, code));
  else valueTag.hide();
}

function showPlace(place) {
  coverage.leaflet.panInside(coverage.at(place), { padding: [30, 30], animate: false });
  markPosition(coverage.at(place));
  byId("coverage-map").scrollIntoView({ block: "nearest" });
}

for (const button of document.querySelectorAll(".tender button")) {
  button.addEventListener("click", () => {
    showMap(button.dataset.subscriber || null, button.dataset.layer);
    byId("coverage-map").scrollIntoView({ block: "nearest" });
  });
}
for (const button of document.querySelectorAll("#sites button")) {
  button.addEventListener("click", () => {
    byId("coverage-map").scrollIntoView({ block: "nearest" });
    coverage.sites.pick(button.dataset.site);
    coverage.showSite(button.dataset.site);
  });
}
coverage.leaflet.on("mousemove", ({ latlng }) => pointAt(cellAt(frame, latlng.lat, latlng.lng)));
coverage.leaflet.on("click", ({ latlng }) => markPosition(latlng));
byId("map").addEventListener("mouseleave", () => markedCell >= 0 && pointAt(markedCell));
printWhole(coverage);
coverage.fit();
showMap(null, "reliability");
window.coverage = coverage;
document.body.dataset.ready = "yes";
