// The layer's value under the pointer, in a tag beside it. After a tap, the tag stays by the mark.

import { latestOnly, post } from "./server.js";
import { cellAt, unwrap } from "./webmap/frame.js";
import { ValueTag } from "./webmap/value_tag.js";

/** The part of a layer's cell that is its band, as in painting.js. */
const BAND_BITS = 0xff;
/** The layers whose values need no title. */
const SELF_EVIDENT = ["cause", "change"];

export class PointerValue {
  /**
   * @param {import("./store.js").Store} store
   * @param {import("./webmap/coverage_map.js").CoverageMap} coverage
   */
  constructor(store, coverage) {
    this.store = store;
    this.coverage = coverage;
    /** @type {L.Map} */
    this.map = coverage.leaflet;
    /** @type {L.LatLng | null} */
    this.position = null;
    this.tag = new ValueTag(this.map);
    this.refresh = latestOnly(() => this.ask());
    this.map.on("mousemove", ({ latlng, originalEvent }) => this.pointAt(originalEvent.buttons ? null : latlng));
    this.map.on("click", ({ latlng }) => this.pointAt(latlng));
    this.map.on("movestart", () => this.pointAt(null));
    this.map.getContainer().addEventListener("pointerleave", (event) => event.pointerType === "mouse" && this.pointAt(null));
    document.addEventListener("mapshown", () => this.refresh());
  }

  /** @param {L.LatLng | null} position */
  pointAt(position) {
    this.position = position;
    if (position) this.refresh();
    else this.tag.hide();
  }

  async ask() {
    const { position } = this;
    const { layer } = this.coverage;
    if (!position || !layer) return;
    const text = await this.valueAt(position).catch(() => null);
    const title = SELF_EVIDENT.includes(this.coverage.choice.value) ? "" : layer.style.title;
    if (text === null || this.position === null) this.tag.hide();
    else this.tag.show(this.position, title, text);
  }

  /**
   * Null outside the area. The server has no layer of gains and losses, but its picture tells them.
   * @param {L.LatLng} position
   * @returns {Promise<string | null>}
   */
  async valueAt({ lat, lng }) {
    const layer = this.coverage.choice.value;
    const { frame, cells, style } = this.coverage.layer;
    const cell = cellAt(frame, lat, lng);
    if (cell < 0) return null;
    if (layer === "change") return cells[cell] > BAND_BITS ? style.labels[(cells[cell] & BAND_BITS) - 1].split(",")[0] : null;
    const { subscriber } = this.store.receiver;
    return (await post("value", { lat, lon: unwrap(lng, 0), layer, subscriber })).text;
  }
}
