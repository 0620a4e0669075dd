// The sites on a map: each one's mark, the beam of a sector, and its name where there is room.

import { element } from "./dom.js";
import { boxAround, textWidth } from "./label_space.js";
import { beamOf, drawBeam, fanOut, sharingMasts } from "./masts.js";

/** @typedef {import("./label_space.js").LabelSpace} LabelSpace */
/** @typedef {import("./masts.js").Site} Site */
/** @typedef {{site: Site, marker: L.Marker, states: string[], look: string, name: HTMLElement, beam: SVGElement}} Mark */

const ICON_PIXELS = 28;
const MARK_RADIUS_PIXELS = 9;
/** Among more in view than this, names are shorter and smaller, and the chief towns come before them. */
const FEW_SITES = 12;
const SHARE_OF_TOWNS_FIRST = 0.2;
const SITE_TYPE = { few: { pixels: 12, letters: 32 }, many: { pixels: 11, letters: 22 }, tight: { pixels: 11, letters: 11 } };
/** @type {import("./label_space.js").Side[]} */
const SITE_SIDES = [[0, -1], [1, 0], [-1, 0], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]];

/**
 * A name that is cut in the middle, since names often differ only at their ends.
 * @param {string} name
 * @param {number} longest
 */
function shortName(name, longest) {
  const letters = Array.from(new Intl.Segmenter().segment(name), ({ segment }) => segment);
  if (letters.length <= longest) return name;
  const tail = letters.slice(-Math.floor(longest / 3));
  const head = letters.slice(0, longest - tail.length - 1);
  return `${head.join("").trimEnd()}…${tail.join("").replace(/^\S*\s+(?=\S)/, "")}`;
}

export class SiteMarks {
  /**
   * @param {L.Map} map
   * @param {() => void} onChange Is to call `layOut` again, and to place whatever yields to the sites.
   */
  constructor(map, onChange) {
    this.map = map;
    this.onChange = onChange;
    /** @type {Map<string, Mark>} */
    this.marks = new Map();
    /** @type {Map<string, string>} */
    this.fills = new Map();
    /** @type {string | null} The site whose whole name the reader has asked for. */
    this.picked = null;
    this.hasChanged = false;
  }

  /** @param {string} name */
  markerOf(name) {
    return this.marks.get(name)?.marker;
  }

  /**
   * Give a site's marker its look. Call `refresh` when all are set.
   * @param {Site} site
   * @param {L.Marker} marker
   * @param {string[]} states Classes, such as "selected".
   */
  set(site, marker, states = []) {
    const look = JSON.stringify([site.role, states, beamOf(site), marker.getLatLng()]);
    if (look === this.marks.get(site.name)?.look) return;
    const name = element("bdi", { className: "name" }, site.name);
    const beam = document.createElementNS("http://www.w3.org/2000/svg", "svg");
    beam.classList.add("beam");
    const html = element("div", {}, beam, element("i", { className: "mark" }), name);
    marker.options.title = site.name;
    marker.setIcon(L.divIcon({ html, className: ["site", site.role, ...states].join(" "), iconSize: [ICON_PIXELS, ICON_PIXELS] }));
    marker.setZIndexOffset(states.includes("selected") ? 1000 : 0);
    this.marks.set(site.name, { site, marker, states, look, name, beam });
    this.hasChanged = true;
  }

  /** @param {string} name */
  remove(name) {
    this.markerOf(name)?.remove();
    this.marks.delete(name);
    this.hasChanged = true;
  }

  refresh() {
    if (this.hasChanged) this.onChange();
  }

  /** @param {Map<string, string>} fills The colours of the marks, by name. The others are white. */
  fill(fills) {
    if (String([...fills]) === String([...this.fills])) return;
    this.fills = fills;
    this.onChange();
  }

  /** @param {string | null} name */
  pick(name) {
    this.picked = name;
    this.onChange();
  }

  /**
   * Draw the eye to a site, with a ring that closes on it.
   * @param {string} name
   */
  flash(name) {
    const ring = element("i", { className: "flash" });
    this.markerOf(name)?.getElement()?.append(ring);
    ring.animate({ scale: [5, 1], opacity: [1, 1] }, { duration: 700, easing: "ease-out" }).onfinish = () => ring.remove();
  }

  /**
   * Fan out the sites that share a mast, and name all that have room, a chosen one first.
   * @param {LabelSpace} space
   * @param {(share: number) => void} nameTowns
   */
  layOut(space, nameTowns) {
    this.hasChanged = false;
    const placed = sharingMasts([...this.marks.values()]).flatMap((marks) => {
      const offsets = fanOut(marks.map(({ site }) => site));
      return marks.map((mark, index) => this.placeMark(mark, offsets[index]));
    });
    const inView = placed.filter(({ centre }) => space.isInView(boxAround(centre, 0)));
    for (const { centre, mast } of inView) {
      space.takeForMark(boxAround(centre, MARK_RADIUS_PIXELS));
      if (!centre.equals(mast)) space.takeForMark(boxAround(mast, 3));
    }
    const { few, many, tight } = SITE_TYPE;
    /** @param {{mark: Mark}} each */
    const isChosen = ({ mark }) => mark.site.name === this.picked || mark.states.some((state) => state !== "off");
    for (const each of inView.filter(isChosen)) this.placeName(space, each, [few, many], true);
    if (inView.length > FEW_SITES) nameTowns(SHARE_OF_TOWNS_FIRST);
    const types = inView.length > FEW_SITES ? [many, tight] : [few, many, tight];
    for (const each of inView.filter((each) => !isChosen(each))) this.placeName(space, each, types, false);
  }

  /**
   * @param {Mark} mark
   * @param {L.Point} offset From its mast, in pixels.
   */
  placeMark(mark, offset) {
    const icon = /** @type {HTMLElement} */ (mark.marker.getElement());
    icon.style.margin = `${offset.y - ICON_PIXELS / 2}px 0 0 ${offset.x - ICON_PIXELS / 2}px`;
    icon.style.setProperty("--fill", mark.site.role === "server" ? (this.fills.get(mark.site.name) ?? "") : "");
    icon.classList.add("crowded");
    icon.classList.toggle("shares-mast", offset.x !== 0 || offset.y !== 0);
    icon.classList.toggle("picked", mark.site.name === this.picked);
    const position = mark.marker.getLatLng();
    const toNorth = this.map.project([position.lat + 1e-4, position.lng]).subtract(this.map.project(position));
    const northDeg = (Math.atan2(toNorth.x, -toNorth.y) * 180) / Math.PI;
    drawBeam(mark.beam, L.point(ICON_PIXELS / 2, ICON_PIXELS / 2), offset, beamOf(mark.site), northDeg);
    const mast = this.map.latLngToContainerPoint(position);
    return { mark, mast, centre: mast.add(offset), offset };
  }

  /**
   * In the first of some types that fits. A name that has no room shows under the pointer.
   * @param {LabelSpace} space
   * @param {{mark: Mark, centre: L.Point, offset: L.Point}} placed
   * @param {{pixels: number, letters: number}[]} types
   * @param {boolean} isChosen Whether it is shown even with no room.
   */
  placeName(space, { mark, centre, offset }, types, isChosen) {
    const around = boxAround(centre, MARK_RADIUS_PIXELS);
    const outward = SITE_SIDES.toSorted((one, other) => towardness(other, offset) - towardness(one, offset));
    const forms = types.map(({ pixels, letters }) => {
      const text = shortName(mark.site.name, letters);
      const font = `600 ${pixels}px/${pixels + 4}px system-ui, sans-serif`;
      const size = { width: textWidth(text, font) + 6, height: pixels + 4 };
      return { text, font, size, box: space.beside(around, size, outward, 1) };
    });
    const { text, font, size, box: free } = forms.find((form) => form.box) ?? forms[0];
    const left = Math.max(Math.min(centre.x - size.width / 2, space.size.x - size.width), 0);
    const box = free ?? { ...size, left, top: around.top > size.height ? around.top - size.height : around.top + around.height };
    if (free || isChosen) {
      space.take(box);
      mark.marker.getElement()?.classList.remove("crowded");
    }
    mark.name.textContent = text;
    const corner = centre.subtract([ICON_PIXELS / 2, ICON_PIXELS / 2]);
    Object.assign(mark.name.style, { font, left: `${box.left - corner.x}px`, top: `${box.top - corner.y}px`, width: `${box.width}px` });
  }
}

/**
 * How far a side leads on in the direction of an offset.
 * @param {import("./label_space.js").Side} side
 * @param {L.Point} offset
 */
const towardness = ([across, down], offset) => (across * offset.x + down * offset.y) / Math.hypot(across, down);
