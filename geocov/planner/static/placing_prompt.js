// While a site is being placed: the fields in which its position can be typed instead.

import { doubtAbout, valueOf } from "./field_values.js";
import { isUsingKeyboard, Prompt } from "./prompt.js";
import { placeOf } from "./site_markers.js";
import { showTab } from "./tabs.js";
import { byId, element } from "./webmap/dom.js";

const DEGREES = { unit: "°" };

/**
 * @param {import("./store.js").Store} store
 * @param {import("./site_markers.js").SiteMarkers} markers
 * @param {L.Map} map
 */
export function placingPrompt(store, markers, map) {
  const prompt = new Prompt("placing", () => markers.stopPlacing());
  const [lat, lon] = ["lat", "lon"].map((key) => element("input", { id: `placing-${key}`, autocomplete: "off", maxLength: 40 }));
  const fields = element("div", { className: "position" }, element("label", {}, "Latitude", lat), element("label", {}, "Longitude", lon));
  const place = element("button", { id: "place-site", type: "submit", className: "primary" }, "Place here");

  /** @param {string | null} like The name of the site to copy. */
  async function placeAsTyped(like) {
    const doubt = doubtAbout(DEGREES, lat.value) || doubtAbout(DEGREES, lon.value);
    const position = { lat: valueOf(DEGREES, lat.value), lon: valueOf(DEGREES, lon.value) };
    if (doubt) return prompt.refuse(doubt);
    if (typeof position.lat !== "number" || typeof position.lon !== "number") return prompt.refuse("give both in decimal degrees, with south and west negative");
    if (store.pending) return; // a second Enter would add a second site
    const byKeyboard = isUsingKeyboard();
    const refused = await store.addSite(position, /** @type {any} */ (like));
    if (refused) return prompt.refuse(refused);
    markers.stopPlacing();
    showTab("sites");
    const name = /** @type {HTMLInputElement} */ (byId("site-name"));
    if (!byKeyboard) return;
    name.focus();
    name.select();
  }

  document.addEventListener("placing", () => {
    if (!markers.placing) return prompt.hide();
    const { like } = markers.placing;
    const original = store.state.sites.find((/** @type {{name: string}} */ site) => site.name === like);
    const start = original ?? placeOf(map.getCenter());
    lat.value = start.lat;
    lon.value = start.lon;
    const byKeyboard = isUsingKeyboard();
    const advice = like ? `Click the map where the copy of ${like} goes, or keep it on the same mast.` : "Click the map where the site goes, or type its position.";
    prompt.show([advice, fields], [place], () => placeAsTyped(like));
    if (!byKeyboard) return;
    lat.focus();
    lat.select();
  });
}
