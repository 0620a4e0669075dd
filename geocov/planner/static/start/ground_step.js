// The third step: terrain and land cover, to download or from the user's files.

import { element } from "../webmap/dom.js";
import { fileName, FileTaker, part, showMessages } from "./parts.js";

/** @typedef {import("./choices.js").Choices} Choices */

const PLAIN_FIELDS = /** @type {const} */ (["terrain", "beyond", "terrain_units", "terrain_crs", "cover", "scheme"]);
const FORMATS = { terrain: "GeoTIFF, HGT, DTED, or a zip of them", cover: "GeoTIFF, IMG, or a zip of them" };
/** What the products' makers put in their files' names. The user is asked about any other. */
const SCHEME_IN_NAME = { worldcover: /worldcover/i, nlcd: /nlcd/i, corine: /clc\d{4}|corine/i };

/**
 * @param {Choices} choices
 * @param {() => void} showSites Brings them into view on the map; or, with none, the terrain.
 * @returns {FileTaker} That of terrain.
 */
export function groundStep(choices, showSites) {
  const schemes = Object.entries(choices.setting.schemes);
  part("scheme").append(...schemes.map(([value, title]) => element("option", { value }, title)));
  for (const field of PLAIN_FIELDS) {
    part(field).addEventListener("change", () => choices.change({ [field]: part(field).value }));
  }
  const takers = {
    terrain: new FileTaker("terrain", "terrain", "Choose", async ([name]) => {
      await choices.change({ terrain: "files", terrain_file: name });
      showSites();
    }),
    cover: new FileTaker("cover", "land-cover", "Choose", ([name]) => {
      const [scheme] = Object.entries(SCHEME_IN_NAME).find(([, pattern]) => pattern.test(name)) ?? [""];
      return choices.change({ cover_file: name, scheme });
    }),
  };

  for (const field of /** @type {const} */ (["terrain", "cover"])) {
    part(field).addEventListener("change", () => takers[field].forget());
    choices.listen(() => {
      const { problems, notes, file_counts } = choices.preview;
      const name = choices.chosen[`${field}_file`];
      const others = file_counts[field] > 1 ? ` and ${file_counts[field] - 1} more` : "";
      const words = name ? [element("b", {}, fileName(name)), others] : ["Drop files here", element("small", {}, FORMATS[field])];
      part(`${field}-own`).hidden = choices.chosen[field] !== "files";
      part(`${field}-chosen`).replaceChildren(...words);
      showMessages(part(`${field}-messages`), (choices.wasSubmitted || Boolean(name)) && problems[field], notes[field]);
    });
  }
  choices.listen(() => {
    part("download-note").hidden = choices.chosen.terrain === "files" && choices.chosen.cover !== "worldcover";
    for (const field of PLAIN_FIELDS) {
      if (part(field) !== document.activeElement) part(field).value = choices.chosen[field];
    }
  });
  return takers.terrain;
}
