// The sites on a map: each one's mark, the beam of a sector, and its name where there is room.

import { element } from "./dom.js";
import { boxAround, textWidth } from "./label_space.js";
import { beamOf, boxOfBeam, drawBeam, fanOut, sharingMasts } from "./masts.js";

/** @typedef {import("./label_space.js").LabelSpace} LabelSpace */
/** @typedef {import("./masts.js").Site} Site */
/** @typedef {{site: Site, marker: L.Marker, states: string[], look: string, name: HTMLElement, beam: SVGElement}} Mark */

const ICON_PIXELS = 28;
const MARK_RADIUS_PIXELS = 9;
/** Among more in view than this, names are shorter and smaller, and the chief towns come before them. */
const FEW_SITES = 12;
/** Among more in view than this, few names would have room, and to seek it would be slow. */
const MOST_SITES_NAMED = 300;
const SHARE_OF_TOWNS_FIRST = 0.2;
const SMALL_MARK_RADIUS_PIXELS = 7;
const SITE_TYPE = { few: { pixels: 12, widest: 230 }, many: { pixels: 10, widest: 100 }, tight: { pixels: 10, widest: 56 } };
/** @type {import("./label_space.js").Side[]} */
const SITE_SIDES = [[0, -1], [1, 0], [-1, 0], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]];

const letterSplitter = new Intl.Segmenter();

/**
 * A name that is cut in the middle, since names often differ only at their ends.
 * @param {string} name
 * @param {string} font
 * @param {number} widest In pixels.
 */
function shortName(name, font, widest) {
  const width = textWidth(name, font);
  if (width <= widest) return name;
  const letters = Array.from(letterSplitter.segment(name), ({ segment }) => segment);
  const kept = Math.max(Math.floor((letters.length * widest) / width) - 1, 4);
  const tail = letters.slice(-Math.max(Math.floor(kept / 3), 3)).join("").replace(/^\S*\s+(?=\S)/, "");
  return `${letters.slice(0, Math.max(kept - tail.length, 2)).join("").trimEnd()}…${tail}`;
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
    this.showsNames = true;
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
    marker.setIcon(L.divIcon({ html, className: ["site", site.role, ...states].join(" "), iconSize: [ICON_PIXELS, ICON_PIXELS] }));
    marker.getElement()?.setAttribute("title", site.name);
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

  /** @param {boolean} showsNames Of all the sites. One that is chosen is always named. */
  showNames(showsNames) {
    this.showsNames = showsNames;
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
    const areMany = inView.length > FEW_SITES;
    this.map.getContainer().classList.toggle("many-sites", areMany);
    for (const each of inView) {
      each.around = boxAround(each.centre, areMany ? SMALL_MARK_RADIUS_PIXELS : MARK_RADIUS_PIXELS);
      space.takeForMark(each.around);
      if (!each.centre.equals(each.mast)) space.takeForMark(boxAround(each.mast, 3));
      if (each.wedge && !areMany) space.takeForMark(each.wedge);
    }
    const { few, many, tight } = SITE_TYPE;
    /** @param {{mark: Mark}} each */
    const isChosen = ({ mark }) => mark.site.name === this.picked || mark.states.some((state) => state !== "off");
    for (const each of inView.filter(isChosen)) this.placeName(space, each, [few, many], true);
    if (areMany) nameTowns(SHARE_OF_TOWNS_FIRST);
    if (inView.length > MOST_SITES_NAMED) return;
    const types = areMany ? [many, tight] : [few, many, tight];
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
    mark.name.textContent = "";
    icon.classList.toggle("shares-mast", offset.x !== 0 || offset.y !== 0);
    icon.classList.toggle("picked", mark.site.name === this.picked);
    const position = mark.marker.getLatLng();
    const toNorth = this.map.project([position.lat + 1e-4, position.lng]).subtract(this.map.project(position));
    const northDeg = (Math.atan2(toNorth.x, -toNorth.y) * 180) / Math.PI;
    const beam = beamOf(mark.site);
    drawBeam(mark.beam, L.point(ICON_PIXELS / 2, ICON_PIXELS / 2), offset, beam, northDeg);
    const mast = this.map.latLngToContainerPoint(position);
    const centre = mast.add(offset);
    return { mark, mast, centre, offset, around: boxAround(centre, MARK_RADIUS_PIXELS), wedge: beam && boxOfBeam(centre, beam, northDeg) };
  }

  /**
   * In the first of some types that fits. A name that has no room shows under the pointer.
   * @param {LabelSpace} space
   * @param {ReturnType<SiteMarks["placeMark"]>} placed
   * @param {{pixels: number, widest: number}[]} types
   * @param {boolean} isChosen Whether it is shown even with no room.
   */
  placeName(space, { mark, centre, offset, around, wedge }, types, isChosen) {
    const outward = SITE_SIDES.toSorted((one, other) => towardness(other, offset) - towardness(one, offset));
    const forms = types.map(({ pixels, widest }) => {
      const font = `600 ${pixels}px/${pixels + 4}px system-ui, sans-serif`;
      const text = shortName(mark.site.name, font, widest);
      const size = { width: textWidth(text, font) + 6, height: pixels + 4 };
      return { text, font, size, box: space.beside(around, size, outward, 1) ?? (wedge && space.beside(wedge, size, outward, 1)) };
    });
    const { text, font, size, box: free } = forms.find((form) => form.box) ?? forms[0];
    const left = Math.max(Math.min(centre.x - size.width / 2, space.size.x - size.width), 0);
    const box = free ?? { ...size, left, top: around.top > size.height ? around.top - size.height : around.top + around.height };
    if (isChosen || (free && this.showsNames)) {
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
