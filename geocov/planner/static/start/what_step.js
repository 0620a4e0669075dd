// The second step: what is being planned, and the few numbers that a first map needs.

import { element } from "../webmap/dom.js";
import { NUMBER_FIELDS, numberFields } from "./choices.js";
import { part, showMessages } from "./parts.js";

/** @typedef {import("./choices.js").Choices} Choices */

const SVG = "http://www.w3.org/2000/svg";
/** @type {Record<string, string>} By purpose, a path in a square of 24. */
const PICTURES = {
  "land-mobile": "M4 18H2v-8h13l3 4h4v4h-2M8 18h8M6 10V3M4 18a2 2 0 1 0 4 0a2 2 0 1 0-4 0M16 18a2 2 0 1 0 4 0a2 2 0 1 0-4 0",
  repeater: "M7 9h10v13H7zM9 9V2M15 9V7M10 12h4v3h-4zM10 19h4",
  lora: "M10 5a2 2 0 1 0 4 0a2 2 0 1 0-4 0M2 18a2 2 0 1 0 4 0a2 2 0 1 0-4 0M18 18a2 2 0 1 0 4 0a2 2 0 1 0-4 0M11 7l-6 9M13 7l6 9M6.5 18h11",
  fm: "M3 9h18v12H3zM6 9l12-6M6 15a3 3 0 1 0 6 0a3 3 0 1 0-6 0M15 13h3M15 17h3",
};

/**
 * @param {Choices} choices
 * @param {() => void} showSites Brings them into view on the map, with the area around them.
 */
export function whatStep(choices, showSites) {
  part("purposes").append(...choices.setting.purposes.map((purpose) => purposeCard(choices, purpose, showSites)));
  const messages = element("div", { id: "number-messages", className: "messages", "aria-live": "polite" });
  part("numbers").append(...numberFields.map((field) => numberField(choices, field)), messages);
  const interference = part("counts_interference");
  interference.checked = choices.chosen.counts_interference;
  interference.addEventListener("change", () => choices.change({ counts_interference: interference.checked }));
  choices.listen(() => {
    const { problems } = choices.preview;
    const wrong = numberFields.find((field) => field in problems);
    showMessages(messages, wrong && `${NUMBER_FIELDS[wrong].label}: ${problems[wrong]}`);
    part("sharing").hidden = !choices.preview.shares_frequency;
    part("served").textContent = `Served means: ${choices.purpose.served}`;
  });
}

/**
 * @param {Choices} choices
 * @param {import("./choices.js").Purpose} purpose
 * @param {() => void} onChosen
 */
function purposeCard(choices, { name, title, examples }, onChosen) {
  const input = element("input", { type: "radio", name: "purpose", id: `purpose-${name}`, checked: name === choices.chosen.purpose });
  input.addEventListener("change", () => choices.change({ purpose: name, typed: {} }).then(onChosen));
  const picture = document.createElementNS(SVG, "svg");
  picture.setAttribute("viewBox", "0 0 24 24");
  picture.setAttribute("aria-hidden", "true");
  picture.appendChild(document.createElementNS(SVG, "path")).setAttribute("d", PICTURES[name]);
  return element("label", {}, input, picture, element("span", {}, title, element("small", {}, examples)));
}

/**
 * @param {Choices} choices
 * @param {import("./choices.js").NumberField} field
 */
function numberField(choices, field) {
  const input = element("input", { id: field, inputMode: "decimal", autocomplete: "off", maxLength: 20, "aria-describedby": `${field}-unit number-messages` });
  const unit = element("span", { id: `${field}-unit` });
  const root = element("div", { className: "number" }, element("label", { htmlFor: field }, NUMBER_FIELDS[field].label), input, unit);
  input.addEventListener("input", () => choices.change({ typed: { ...choices.chosen.typed, [field]: input.value } }));
  choices.listen(() => {
    root.hidden = !choices.preview.asked.includes(field);
    if (input.value !== choices.textOf(field)) input.value = choices.textOf(field);
    input.setAttribute("aria-invalid", String(field in choices.preview.problems));
    unit.textContent = choices.unitOf(field);
  });
  return root;
}
