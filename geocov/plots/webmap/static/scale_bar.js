// A scale bar, true at the middle of the map.

import { element } from "./dom.js";

const LONGEST_PIXELS = 110;
/** Each system's units with their lengths in metres, the longest first. */
const SCALE_UNITS = {
  metric: [["km", 1000], ["m", 1]],
  us: [["mi", 1609.344], ["ft", 0.3048]],
};

export class ScaleBar {
  constructor(map) {
    this.map = map;
    this.units = "metric";
    this.bar = element("i");
    this.label = element("span");
    this.root = element("span", { id: "scale" }, this.bar, this.label);
    map.on("moveend", () => this.show(this.units));
  }

  show(units) {
    this.units = units;
    const middle = this.map.getSize().divideBy(2);
    const ends = [-0.5, 0.5].map((side) => this.map.containerPointToLatLng(middle.add([side * LONGEST_PIXELS, 0])));
    const longestM = this.map.distance(...ends);
    const [unit, unitM] = SCALE_UNITS[units].find(([, metres]) => metres <= longestM) ?? SCALE_UNITS[units].at(-1);
    const longest = longestM / unitM;
    const power = 10 ** Math.floor(Math.log10(longest));
    const length = [5, 2, 1].find((step) => step * power <= longest) * power;
    this.bar.style.width = `${(LONGEST_PIXELS * length) / longest}px`;
    this.label.textContent = `${length} ${unit}`;
  }
}
