// Sites that share a mast, and the way that each points.

/** @typedef {{name: string, role: string, azimuth_deg?: number, beamwidth_deg?: number, antenna?: unknown}} Site */
/** @typedef {{azimuthDeg: number, widthDeg: number}} Beam */

const ONE_MAST_M = 30;
const APART_PIXELS = 25;
const LEAST_STALK_PIXELS = 17;
/** Sectors that point more alike than this are fanned out evenly, and not along their beams. */
const LEAST_TURN_DEG = 40;
const BEAM_PIXELS = 28;
const FILE_BEAM_DEG = 40;
const NARROWEST_BEAM_DEG = 12;

/**
 * An antenna's file has one only if the site aims it, since the pattern may be round.
 * @param {Site} site
 * @returns {Beam | null}
 */
export function beamOf(site) {
  const isAimedFile = site.antenna && typeof site.azimuth_deg === "number";
  const widthDeg = site.beamwidth_deg ?? (isAimedFile ? FILE_BEAM_DEG : 360);
  return widthDeg < 360 ? { azimuthDeg: site.azimuth_deg ?? 0, widthDeg: Math.max(widthDeg, NARROWEST_BEAM_DEG) } : null;
}

/**
 * @param {number} bearingDeg Clockwise from the top of the map.
 * @param {number} pixels
 */
function stepToward(bearingDeg, pixels) {
  const bearing = (bearingDeg * Math.PI) / 180;
  return L.point(pixels * Math.sin(bearing), -pixels * Math.cos(bearing));
}

/**
 * The marks in groups, one for each mast.
 * @template {{marker: L.Marker}} Marked
 * @param {Marked[]} marks
 */
export function sharingMasts(marks) {
  /** @type {Marked[][]} */
  const masts = [];
  for (const mark of marks) {
    const here = mark.marker.getLatLng();
    /** @param {L.LatLng} there */
    const isHere = (there) => Math.abs(there.lat - here.lat) < 0.001 && there.distanceTo(here) < ONE_MAST_M;
    const mast = masts.find(([first]) => isHere(first.marker.getLatLng()));
    if (mast) mast.push(mark);
    else masts.push([mark]);
  }
  return masts;
}

/**
 * Where to draw each site of a mast, in pixels from it, so that each can be seen and picked.
 * @param {Site[]} sites
 */
export function fanOut(sites) {
  if (sites.length === 1) return [L.point(0, 0)];
  const aimsDeg = sites.map((site) => (((beamOf(site)?.azimuthDeg ?? NaN) % 360) + 360) % 360);
  const inTurn = aimsDeg.toSorted((one, other) => one - other);
  const turnDeg = Math.min(...inTurn.map((aim, index) => (inTurn[index + 1] ?? inTurn[0] + 360) - aim));
  const isAlongBeams = turnDeg >= LEAST_TURN_DEG;
  const stepDeg = isAlongBeams ? turnDeg : 360 / sites.length;
  const stalk = Math.max(APART_PIXELS / 2 / Math.sin((stepDeg * Math.PI) / 360), LEAST_STALK_PIXELS);
  return aimsDeg.map((aim, index) => stepToward(isAlongBeams ? aim : 90 + index * stepDeg, stalk).round());
}

/**
 * The room that a site's wedge takes.
 * @param {L.Point} centre Of its mark.
 * @param {Beam} beam
 * @param {number} northDeg Where true north is, clockwise from the top of the map.
 * @returns {import("./label_space.js").Box}
 */
export function boxOfBeam(centre, { azimuthDeg, widthDeg }, northDeg) {
  const arc = [-0.5, -0.25, 0, 0.25, 0.5].map((share) => centre.add(stepToward(northDeg + azimuthDeg + share * widthDeg, BEAM_PIXELS)));
  const bounds = L.bounds([centre, ...arc]);
  return { left: bounds.getTopLeft().x, top: bounds.getTopLeft().y, width: bounds.getSize().x, height: bounds.getSize().y };
}

/**
 * A site's wedge, from its mark, and the stalk that ties the mark to its mast.
 * @param {SVGElement} picture
 * @param {L.Point} centre Of the mark, in the picture.
 * @param {L.Point} offset Of the mark, from its mast.
 * @param {Beam | null} beam
 * @param {number} northDeg Where true north is, clockwise from the top of the map.
 */
export function drawBeam(picture, centre, offset, beam, northDeg) {
  /**
   * @param {string} className
   * @param {string} course
   */
  const path = (className, course) => {
    const made = document.createElementNS("http://www.w3.org/2000/svg", "path");
    made.setAttribute("class", className);
    made.setAttribute("d", course);
    return made;
  };
  /** @param {L.Point} point */
  const at = ({ x, y }) => `${x.toFixed(1)} ${y.toFixed(1)}`;
  picture.replaceChildren();
  if (beam) {
    const [from, to] = [-0.5, 0.5].map((side) => centre.add(stepToward(northDeg + beam.azimuthDeg + side * beam.widthDeg, BEAM_PIXELS)));
    picture.append(path("aim", `M ${at(centre)} L ${at(from)} A ${BEAM_PIXELS} ${BEAM_PIXELS} 0 ${Number(beam.widthDeg > 180)} 1 ${at(to)} Z`));
  }
  if (offset.x || offset.y) picture.append(path("stalk", `M ${at(centre)} L ${at(centre.subtract(offset))} m -2 0 a 2 2 0 1 0 4 0 a 2 2 0 1 0 -4 0`));
}
