// Words that tell apart the sites which share a mast.

import { HEIGHT_UNITS } from "./site_fields.js";

/** @typedef {Record<string, any>} Site Its keys, as fields.py gives them. */

/** About 30 m of latitude. */
const SAME_MAST_DEG = 0.00027;
const POINTS = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"];

/**
 * For each site, its mast, height and aim; or "", if it has a mast to itself.
 * @param {Site[]} sites
 */
export function mastDetails(sites) {
  const firstOnMast = sites.map((site) => sites.findIndex((other) => areTogether(site, other)));
  const shared = [...new Set(firstOnMast.filter((first, index) => first !== index))].sort((one, other) => one - other);
  return sites.map((site, index) => {
    const number = shared.indexOf(firstOnMast[index]) + 1;
    return number ? `Shared mast ${number}: ${heightOf(site)}, ${aimOf(site)}` : "";
  });
}

/**
 * @param {Site} one
 * @param {Site} other
 */
function areTogether(one, other) {
  if (Math.abs(one.lat - other.lat) > SAME_MAST_DEG) return false;
  return Math.abs(one.lon - other.lon) * Math.cos((one.lat * Math.PI) / 180) <= SAME_MAST_DEG;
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
