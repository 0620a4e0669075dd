// Drawing the study's area on the map: a box by two corners, or an outline by all of its own.

import { Prompt } from "./prompt.js";
import { placeOf } from "./site_markers.js";
import { element } from "./webmap/dom.js";

const LINE = { color: "#532687", weight: 2, fillOpacity: 0.12, interactive: false, className: "drawn-area" };
const CORNER = { radius: 4, color: "white", weight: 1.5, fillColor: LINE.color, fillOpacity: 1, interactive: false };
/** A click this near to the first or the last corner ends an outline. */
const SAME_CORNER_PIXELS = 8;
const ADVICE = {
  rectangle: "Click two opposite corners of the area.",
  outline: "Click each corner of the area in turn, and then the first again.",
};

export class AreaDrawing {
  /**
   * @param {import("./store.js").Store} store
   * @param {L.Map} map
   */
  constructor(store, map) {
    this.store = store;
    this.map = map;
    /** @type {keyof typeof ADVICE | null} What is being drawn. */
    this.shape = null;
    /** @type {L.LatLng[]} */
    this.corners = [];
    this.isSending = false;
    this.sketch = L.layerGroup().addTo(map);
    this.prompt = new Prompt("drawing", () => this.stop());
    map.on("mousemove", ({ latlng }) => this.shape && this.redraw(latlng));
    store.listen(() => store.isOpen || this.stop());
  }

  /** @param {keyof typeof ADVICE} shape */
  start(shape) {
    this.stop();
    const finish = element("button", { id: "finish-outline", type: "submit", className: "primary" }, "Finish");
    const back = element("button", { id: "undo-corner", type: "button", onclick: () => this.takeBackCorner() }, "Back one");
    this.prompt.show([ADVICE[shape]], shape === "outline" ? [finish, back] : [], () => this.finish());
    this.shape = shape;
    this.map.doubleClickZoom.disable();
    this.map.getContainer().classList.add("drawing");
    this.map.getContainer().scrollIntoView({ block: "nearest" });
  }

  stop() {
    if (!this.shape) return;
    this.shape = null;
    this.corners = [];
    this.sketch.clearLayers();
    this.prompt.hide();
    this.map.getContainer().classList.remove("drawing");
    this.map.doubleClickZoom.enable();
  }

  /** @param {L.LatLng} position Of a click. */
  addCorner(position) {
    const pixel = this.map.latLngToContainerPoint(position);
    const isAt = (/** @type {L.LatLng} */ corner) => this.map.latLngToContainerPoint(corner).distanceTo(pixel) < SAME_CORNER_PIXELS;
    if (this.corners.length && (isAt(this.corners[0]) || isAt(this.corners[this.corners.length - 1]))) {
      if (this.corners.length > 2) this.finish();
      return;
    }
    this.corners.push(position);
    this.prompt.refuse("");
    this.redraw();
    if (this.shape === "rectangle" && this.corners.length === 2) this.finish();
  }

  takeBackCorner() {
    this.corners.pop();
    this.prompt.refuse("");
    this.redraw();
  }

  /** @param {L.LatLng} [pointer] Where the next corner would be. */
  redraw(pointer) {
    const corners = pointer ? [...this.corners, pointer] : this.corners;
    this.sketch.clearLayers();
    if (corners.length > 1) this.sketch.addLayer(this.shape === "rectangle" ? L.rectangle(L.latLngBounds(corners), LINE) : L.polygon(corners, LINE));
    for (const corner of this.corners) this.sketch.addLayer(L.circleMarker(corner, CORNER));
  }

  /** A drawing that is refused stays, to be mended. */
  async finish() {
    if (this.isSending) return; // as after a double click
    this.isSending = true;
    const refused = await this.store.send("edit", this.edit());
    this.isSending = false;
    if (!refused) return this.stop();
    if (this.shape === "rectangle") this.takeBackCorner();
    this.prompt.refuse(refused);
  }

  edit() {
    if (this.shape === "outline") return { action: "draw_area", corners: this.corners.map(placeOf).map(({ lat, lon }) => [lat, lon]) };
    const box = L.latLngBounds(this.corners);
    const { lat: south, lon: west } = placeOf(box.getSouthWest());
    const { lat: north, lon: east } = placeOf(box.getNorthEast());
    return { action: "change_area", keys: { west, south, east, north } };
  }
}
