// The area's fields, and the buttons that draw it or take it from a file.

import { contourGrounds, contourValue, drawnContours } from "./contour_fields.js";
import { fileChooser } from "./file_chooser.js";
import { fieldsOf } from "./settings_fields.js";
import { element } from "./webmap/dom.js";
import { counted } from "./words.js";

/** @import { AreaDrawing } from "./area_drawing.js" */
/** @import { Keys, State } from "./settings_fields.js" */
/** @import { Store } from "./store.js" */

const SIDES = { north: "North side", south: "South side", west: "West side", east: "East side" };

/** @param {Keys} keys */
const edit = (keys) => ({ action: "change_area", keys });

/**
 * @param {Store} store
 * @param {AreaDrawing} drawing
 * @returns {(state: State) => unknown[]}
 */
export function areaFields(store, drawing) {
  const file = fileChooser(store, "area-file", "From a file…", "boundary", () => (boundary) => store.send("edit", edit({ boundary })));
  const buttons = [
    element("button", { id: "draw-rectangle", onclick: () => drawing.start("rectangle") }, "Draw a box"),
    element("button", { id: "draw-outline", onclick: () => drawing.start("outline") }, "Draw an outline"),
    file.button,
  ];
  const row = element("div", {}, element("div", { className: "buttons" }, buttons), file.refusal);

  return ({ settings: { area }, boundaries, sites, length_unit: length, units }) => {
    const field = fieldsOf("area", area, { edit });
    const distance = units === "us" ? "mi" : "km";
    const value = area.boundary ? `file:${area.boundary}` : area.contour ? contourValue(area.contour) : area.form;
    return [
      field("form", "Ground to map", "", { choices: [...formsOf(area, boundaries), ...contourGrounds(area, sites)], value }),
      area.radius_km && field(`radius_${distance}`, "Radius", distance),
      ...(area.bounds ? Object.entries(SIDES).map(([side, label]) => field(side, label, "°")) : []),
      { key: "area-buttons", make: () => row },
      fieldsOf("area", area)(`resolution_${length}`, "Cell size", length),
      fieldsOf("area", area)("draw_contours", "Contours drawn", "", drawnContours(area)),
    ];
  };
}

/**
 * @param {Keys} area
 * @param {string[]} boundaries The files that it has had.
 */
function formsOf(area, boundaries) {
  const labels = {
    radius: "around each server",
    centres: area.centres ? `around ${counted(area.centres.length, "fixed point")}` : "around fixed points",
    bounds: "a box",
  };
  const files = [...new Set([...boundaries, area.boundary])].filter(Boolean);
  const nameOf = (/** @type {string} */ file) => file.split(/[/\\]/).at(-1);
  const isAmbiguous = (/** @type {string} */ file) => files.filter((each) => nameOf(each) === nameOf(file)).length > 1;
  return [
    ...Object.entries(labels).map(([form, label]) => ({ label, value: form, keys: { form } })),
    ...files.map((file) => ({ label: isAmbiguous(file) ? file : nameOf(file), value: `file:${file}`, keys: { boundary: file } })),
  ];
}
