// Puts the start page's parts together.

import { get } from "../server.js";
import { acceptDrops } from "../uploads.js";
import { element } from "../webmap/dom.js";
import { Choices, numberFields } from "./choices.js";
import { groundStep } from "./ground_step.js";
import { FileTaker, part, showMessages } from "./parts.js";
import { ProgressBox } from "./progress.js";
import { whatStep } from "./what_step.js";
import { whereStep } from "./where_step.js";
import { WorldMap } from "./world_map.js";

/** By each field that can have a problem, in the page's order: the control that mends it. */
const MENDED_AT = {
  site: "place-search",
  table: "table-remove",
  ...Object.fromEntries(numberFields.map((field) => [field, field])),
  terrain: "terrain-choose",
  cover: "cover-choose",
  name: "name",
};
const TERRAIN_ENDING = /\.(tiff?|hgt|dt[012]|dem|asc|bil|sdf)(\.\w+)?$/i;

const choices = new Choices(await get("starting/setting"));
const world = new WorldMap(choices);
const progress = new ProgressBox(choices);
const tables = whereStep(choices, () => world.showSites());
whatStep(choices, () => world.showSites());
const terrain = groundStep(choices, () => world.showSites());
acceptDrops(document.body, (files) => (files.some(({ name }) => TERRAIN_ENDING.test(name)) ? terrain : tables).take(files));

for (const units of ["metric", "us"]) {
  const button = part(`units-${units}`);
  button.addEventListener("click", () => choices.changeUnits(units));
  choices.listen(() => button.setAttribute("aria-pressed", String(choices.chosen.units === units)));
}

const { folder, studies } = choices.setting;
part("studies").hidden = !studies.length;
part("studies").append(...studies.map((file) => element("button", { type: "button", onclick: () => progress.open(file) }, file)));

part("name").value = choices.chosen.name;
part("name").addEventListener("input", () => choices.change({ name: part("name").value }));
part("name").addEventListener("keydown", (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault(); // or the same press would reach Cancel
  makeMap();
});
part("make").addEventListener("click", makeMap);
choices.listen(() => {
  const { name, file, problems } = choices.preview;
  part("name").placeholder = name;
  part("destination").textContent = `A new file, ${file}, in ${folder}`;
  part("destination").title = folder;
  showMessages(part("name-messages"), problems.name);
});

/** Or else lead to the first thing that is wrong. */
async function makeMap() {
  await Promise.all(FileTaker.sending);
  choices.wasSubmitted = true;
  await choices.change({});
  const wrong = Object.entries(MENDED_AT).find(([field]) => field in choices.preview.problems);
  if (!wrong) return progress.isRunning || progress.make();
  part(wrong[1]).focus();
  document.querySelector(".messages .problem")?.scrollIntoView({ block: "center" });
}

await Promise.all([choices.change({}), progress.resume()]);
if (!choices.chosen.site && !matchMedia("(pointer: coarse)").matches) part("place-search").focus({ preventScroll: true });
Object.assign(window, { startMap: world.map });
await world.addTownDots();
document.body.dataset.ready = "start";
