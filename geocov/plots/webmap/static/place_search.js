// A box that finds a place by its name or its coordinates, by pointer or by keyboard.

import { element } from "./dom.js";

/** @typedef {{name: string, label: string, lat: number, lon: number, population: number}} FoundPlace */

const TYPING_PAUSE_MS = 120;

export class PlaceSearch {
  /**
   * Put its `root` on the page.
   * @param {(text: string) => FoundPlace[] | Promise<FoundPlace[]>} find The message of an error that it throws is shown.
   * @param {(place: FoundPlace) => void} onChoice
   * @param {string} [nothingFound]
   */
  constructor(find, onChoice, nothingFound = "No town has that name. Try a larger one nearby, or coordinates such as 37.69, -122.44.") {
    this.find = find;
    this.onChoice = onChoice;
    this.nothingFound = nothingFound;
    /** @type {FoundPlace[]} */
    this.places = [];
    this.active = 0;
    /** @type {string | null} The text that the open list answers. */
    this.answered = null;
    this.timer = 0;
    /** @type {HTMLInputElement} */
    this.input = element("input", {
      id: "place-search",
      type: "search",
      placeholder: "Find a town or lat, lon",
      autocomplete: "off",
      spellcheck: false,
      role: "combobox",
      "aria-label": "Find a place by its name or coordinates",
      "aria-autocomplete": "list",
      "aria-controls": "places-found",
      "aria-expanded": false,
    });
    /** @type {HTMLElement} */
    this.list = element("ul", { id: "places-found", role: "listbox", "aria-label": "Places found" });
    /** @type {HTMLElement} */
    this.message = element("p", { id: "place-search-message", role: "status" });
    const dropDown = element("div", { className: "drop-down" }, this.list, this.message);
    /** @type {HTMLElement} */
    this.root = element("div", { className: "place-search", role: "search" }, this.input, dropDown);
    this.input.addEventListener("input", () => {
      clearTimeout(this.timer);
      this.timer = setTimeout(() => this.search(), TYPING_PAUSE_MS);
    });
    this.input.addEventListener("keydown", (event) => this.onKey(event));
    this.input.addEventListener("blur", () => this.close());
    // The box keeps the focus, or the list would close before the click reached it.
    this.list.addEventListener("mousedown", (event) => event.preventDefault());
  }

  /** An answer is dropped if the text has changed while it was awaited. */
  async search() {
    clearTimeout(this.timer);
    const text = this.input.value;
    if (!text.trim()) return this.close();
    /** @type {FoundPlace[]} */
    let places = [];
    let message = this.nothingFound;
    try {
      places = await this.find(text);
    } catch (error) {
      const reason = /** @type {Error} */ (error).message;
      message = reason.charAt(0).toUpperCase() + reason.slice(1);
    }
    if (text !== this.input.value || document.activeElement !== this.input) return;
    this.offer(places, places.length ? "" : message);
    this.answered = text;
  }

  /**
   * @param {FoundPlace[]} places
   * @param {string} message
   */
  offer(places, message) {
    this.places = places;
    const options = places.map((place, index) => {
      const properties = { id: `place-found-${index}`, role: "option", onclick: () => this.choose(place) };
      const where = place.label.slice(place.name.length);
      return element("li", properties, element("b", {}, place.name), where);
    });
    this.list.replaceChildren(...options);
    this.message.textContent = message;
    this.input.setAttribute("aria-expanded", String(places.length > 0));
    this.highlight(0);
  }

  /** @param {number} index */
  highlight(index) {
    this.active = index;
    [...this.list.children].forEach((option, at) => option.setAttribute("aria-selected", String(at === index)));
    this.input.setAttribute("aria-activedescendant", this.list.children[index]?.id ?? "");
  }

  close() {
    clearTimeout(this.timer);
    this.answered = null;
    this.offer([], "");
  }

  /** @param {FoundPlace} place */
  choose(place) {
    this.input.value = place.label;
    this.close();
    this.onChoice(place);
  }

  /** @param {KeyboardEvent} event */
  async onKey(event) {
    const count = this.places.length;
    if (event.key === "Enter" && !event.isComposing) {
      event.preventDefault();
      if (this.answered !== this.input.value) await this.search();
      if (this.answered === this.input.value && this.places.length) this.choose(this.places[this.active]);
    } else if (count && (event.key === "ArrowDown" || event.key === "ArrowUp")) {
      event.preventDefault();
      this.highlight((this.active + (event.key === "ArrowDown" ? 1 : count - 1)) % count);
    } else if (event.key === "Escape" && this.answered !== null) {
      event.preventDefault();
      event.stopPropagation();
      this.close();
    }
  }
}
