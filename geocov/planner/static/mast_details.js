// Words that tell apart the sites which share a mast.

import { HEIGHT_UNITS } from "./site_fields.js";
import { sharingMasts } from "./webmap/masts.js";

/** @typedef {Record<string, any>} Site Its keys, as fields.py gives them. */

const POINTS = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"];

/**
 * For each site, its mast, height and aim; or "", if it has a mast to itself.
 * @param {Site[]} sites
 */
export function mastDetails(sites) {
  const marks = sites.map((site, index) => ({ site, index, marker: L.marker([site.lat, site.lon]) }));
  const shared = sharingMasts(marks).filter((mast) => mast.length > 1);
  const details = sites.map(() => "");
  shared.forEach((mast, place) => {
    for (const { site, index } of mast) details[index] = `Shared mast ${place + 1}: ${heightOf(site)}, ${aimOf(site)}`;
  });
  return details;
}

/** @param {Site} site */
function heightOf(site) {
  const [key, unit] = Object.entries(HEIGHT_UNITS).find(([each]) => each in site) ?? [];
  return key ? `${site[key]} ${unit}` : "";
}

/** @param {Site} site */
function aimOf(site) {
  if (!("beamwidth_deg" in site || "antenna" in site)) return "all round";
  if (!("azimuth_deg" in site) && "antenna" in site) return site.antenna.split(/[/\\]/).at(-1);
  const azimuthDeg = Number((((site.azimuth_deg ?? 0) + 360) % 360).toFixed(1));
  return `facing ${azimuthDeg}° ${POINTS[Math.round(azimuthDeg / 45) % POINTS.length]}`;
}
