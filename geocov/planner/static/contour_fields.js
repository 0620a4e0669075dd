// The menus' choices that name contours: as the ground to map, and as lines to draw.

/** @import { Keys } from "./settings_fields.js" */

/** @param {string | string[]} names As a key of the study has them. */
const inWords = (names) => [names].flat().join(", ");

/**
 * The value of the menu of ground, for an area of contours.
 * @param {string | string[]} contour
 */
export const contourValue = (contour) => `contour:${inWords(contour)}`;

/**
 * Each transmitter's service contour, and whatever the area has now.
 * @param {Keys} area
 * @param {Keys[]} sites
 */
export function contourGrounds(area, sites) {
  const own = sites.filter((site) => site.role !== "receiver").map((site) => site.name);
  const contours = area.contour && !own.includes(inWords(area.contour)) ? [area.contour, ...own] : own;
  return contours.map((contour) => ({ label: `contour of ${inWords(contour)}`, value: contourValue(contour), keys: { contour } }));
}

/**
 * The choices and the value of the menu of contours to draw.
 * @param {Keys} area
 */
export function drawnContours({ draw_contours: drawn }) {
  const isNamed = drawn && drawn !== true;
  const choices = [
    { label: "those in use", value: "", keys: { draw_contours: null } },
    { label: "every site's", value: "all", keys: { draw_contours: true } },
    ...(isNamed ? [{ label: inWords(drawn), value: "named", keys: { draw_contours: drawn } }] : []),
  ];
  return { choices, value: isNamed ? "named" : drawn ? "all" : "" };
}
