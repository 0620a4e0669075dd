// A tag on the map that gives a layer's value at a position, and keeps within the map.

import { element } from "./dom.js";

const TAG_GAP_PIXELS = 14;

export class ValueTag {
  /** @param {L.Map} map The tag goes when it moves. */
  constructor(map) {
    this.map = map;
    /** @type {HTMLElement} */
    this.root = element("div", { id: "pointer-value", hidden: true });
    map.getContainer().append(this.root);
    map.on("movestart", () => this.hide());
  }

  /**
   * @param {L.LatLng} position
   * @param {string} title Empty, for a value that needs none.
   * @param {string} text
   */
  show(position, title, text) {
    this.root.replaceChildren(title && `${title}: `, element("b", {}, text));
    this.root.hidden = false;
    const { x, y } = this.map.latLngToContainerPoint(position);
    const size = this.map.getSize();
    const { offsetWidth: width, offsetHeight: height } = this.root;
    const left = Math.max(0, Math.min(x + TAG_GAP_PIXELS, size.x - width));
    const top = y + TAG_GAP_PIXELS + height > size.y ? y - TAG_GAP_PIXELS - height : y + TAG_GAP_PIXELS;
    this.root.style.transform = `translate(${Math.round(left)}px, ${Math.round(top)}px)`;
  }

  hide() {
    this.root.hidden = true;
  }
}
