// What the user has chosen, and what the server makes of it. The choices outlast a reload.

import { doubtAbout, valueOf } from "../field_values.js";
import { latestOnly, post, Refusal } from "../server.js";

/**
 * @typedef {"frequency" | "height" | "power" | "gain" | "radius"} NumberField
 * @typedef {{lat: number, lon: number, name: string}} PlacedSite
 * @typedef {{name: string, title: string, examples: string, served: string, usual: Record<NumberField, number>}} Purpose
 *
 * @typedef {object} Setting What the server says once, as in views.py.
 * @property {string} folder
 * @property {string[]} studies
 * @property {Purpose[]} purposes
 * @property {Partial<Record<NumberField, number>>} us_sizes A foot or a mile, in the field's metric unit.
 * @property {Record<string, string>} meanings
 * @property {Record<string, string>} schemes
 * @property {{url: string, credit: string} | null} tiles
 * @property {string} credit
 *
 * @typedef {object} Preview What the choices would make.
 * @property {Record<string, string>} problems
 * @property {Record<string, string[]>} notes
 * @property {NumberField[]} asked
 * @property {boolean} shares_frequency
 * @property {string} name
 * @property {string} file
 * @property {{handle: string, heading: string, example: string}[]} columns
 * @property {{name: string, lat: number, lon: number, role: string}[]} sites
 * @property {{radius_km: number | null, bounds: number[] | null, cell: string} | null} area
 * @property {[number, number][][]} terrain_outlines
 * @property {Record<string, number>} file_counts Of the user's terrain and land cover.
 */

/** As in choices.py, but for `typed`, which has the text of the number fields that were changed. */
const AT_FIRST = {
  purpose: "land-mobile",
  units: "metric",
  name: "",
  site: /** @type {PlacedSite | null} */ (null),
  table: /** @type {string | null} */ (null),
  columns: /** @type {Record<string, string>} */ ({}),
  counts_interference: false,
  typed: /** @type {Partial<Record<NumberField, string>>} */ ({}),
  terrain: "copernicus-90",
  terrain_file: /** @type {string | null} */ (null),
  beyond: "leave",
  terrain_units: "",
  terrain_crs: "",
  cover: "worldcover",
  cover_file: /** @type {string | null} */ (null),
  scheme: "",
};
/** @typedef {typeof AT_FIRST} Chosen */

/** @type {Record<NumberField, {label: string, metric: string, us: string}>} */
export const NUMBER_FIELDS = {
  frequency: { label: "Frequency", metric: "MHz", us: "MHz" },
  height: { label: "Mast height", metric: "m", us: "ft" },
  power: { label: "Power (ERP)", metric: "W", us: "W" },
  gain: { label: "Antenna gain", metric: "dBi", us: "dBi" },
  radius: { label: "Map radius", metric: "km", us: "mi" },
};
export const numberFields = /** @type {NumberField[]} */ (Object.keys(NUMBER_FIELDS));

/** @type {Preview} */
const NO_PREVIEW = {
  problems: {},
  notes: {},
  asked: ["frequency", "height", "power", "radius"],
  shares_frequency: false,
  name: "",
  file: "",
  columns: [],
  sites: [],
  area: null,
  terrain_outlines: [],
  file_counts: {},
};
const KEPT_AS = `choices ${location.pathname}`;

/** @param {unknown} error */
export const reasonOf = (error) =>
  error instanceof Refusal ? error.message : "geocov does not answer; is it still running in its terminal?";

export class Choices {
  /** @param {Setting} setting */
  constructor(setting) {
    this.setting = setting;
    /** @type {Chosen} */
    this.chosen = { ...AT_FIRST, ...JSON.parse(sessionStorage.getItem(KEPT_AS) ?? "{}") };
    this.preview = NO_PREVIEW;
    /** Until the map is asked for, what is merely not chosen yet is no problem. */
    this.wasSubmitted = false;
    /** @type {(() => void)[]} */
    this.listeners = [];
    /** @type {(() => void)[]} */
    this.waiting = [];
    this.askServer = latestOnly(() => this.askOnce());
  }

  get purpose() {
    return this.setting.purposes.find(({ name }) => name === this.chosen.purpose) ?? this.setting.purposes[0];
  }

  /** @param {() => void} listener Called now, and at every change. */
  listen(listener) {
    this.listeners.push(listener);
    listener();
  }

  tell() {
    for (const listener of this.listeners) listener();
  }

  /**
   * @param {Partial<Chosen>} changes
   * @returns {Promise<void>} Once the preview is of these choices, or of later ones.
   */
  change(changes) {
    this.chosen = { ...this.chosen, ...changes };
    sessionStorage.setItem(KEPT_AS, JSON.stringify(this.chosen));
    delete document.body.dataset.settled;
    this.tell();
    return new Promise((resolve) => {
      this.waiting.push(resolve);
      this.askServer();
    });
  }

  /**
   * A length that was typed keeps its size.
   * @param {string} units
   */
  changeUnits(units) {
    if (units === this.chosen.units) return;
    const typed = { ...this.chosen.typed };
    for (const field of numberFields) {
      const [size, value] = [this.setting.us_sizes[field], this.valueOf(field)];
      if (!size || !(field in typed) || typeof value !== "number") continue;
      typed[field] = String(Number((units === "us" ? value / size : value * size).toPrecision(4)));
    }
    this.change({ units, typed });
  }

  /** @param {NumberField} field */
  unitOf(field) {
    return NUMBER_FIELDS[field][this.chosen.units === "us" ? "us" : "metric"];
  }

  /**
   * What was typed; or else what is usual for the purpose, as a round number.
   * @param {NumberField} field
   */
  textOf(field) {
    const usual = this.purpose.usual[field];
    const size = this.chosen.units === "us" && this.setting.us_sizes[field];
    return this.chosen.typed[field] ?? String(size ? 5 * Math.round(usual / size / 5) : usual);
  }

  /** @param {NumberField} field */
  valueOf(field) {
    return valueOf({ unit: this.unitOf(field) }, this.textOf(field));
  }

  /** The body of a request. */
  request() {
    const numbers = Object.fromEntries(numberFields.map((field) => [field, this.valueOf(field)]));
    return { ...this.chosen, typed: undefined, ...numbers };
  }

  async askOnce() {
    const asked = this.chosen;
    try {
      const preview = await post("starting/preview", this.request());
      if (asked !== this.chosen) return;
      this.preview = preview;
      for (const field of numberFields.filter((each) => each in preview.problems)) {
        preview.problems[field] = doubtAbout({}, this.textOf(field)) || preview.problems[field];
      }
    } catch (error) {
      this.preview = { ...this.preview, problems: { name: reasonOf(error) } };
    }
    this.tell();
    document.body.dataset.settled = "yes";
    for (const resolve of this.waiting.splice(0)) resolve();
  }
}
