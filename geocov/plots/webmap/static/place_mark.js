// The mark that a click or a tap leaves on the map.

import { element } from "./dom.js";

const PLACE_MARK_PIXELS = 22;

export class PlaceMark {
  /** @param {L.Map} map */
  constructor(map) {
    this.map = map;
    const iconSize = L.point(PLACE_MARK_PIXELS, PLACE_MARK_PIXELS);
    const icon = L.divIcon({ html: element("i"), className: "place-mark", iconSize });
    this.marker = L.marker([0, 0], { icon, interactive: false, keyboard: false, zIndexOffset: 1000 });
  }

  /** @param {L.LatLng} position */
  show(position) {
    this.marker.setLatLng(position).addTo(this.map);
  }

  hide() {
    this.marker.remove();
  }
}
