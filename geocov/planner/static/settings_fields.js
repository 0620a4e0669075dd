// The fields of the study's tables. form.js says what a field is; those that are false are left out.

import { textOf } from "./field_values.js";
import { choicesOf } from "./form.js";

/**
 * @typedef {Record<string, any>} Keys
 * @typedef {Record<string, any>} State What state_of() in views.py gives.
 * @typedef {Record<"models" | "engines" | "presets" | "fadings", string[]>} Choices
 */

/** A target under this was probably typed as a fraction. */
const LOW_TARGET = 0.01;
/** @type {Record<string, string>} */
const SHAPE_LABELS = { nakagami: "Shape (m)", rice: "Shape (K, a ratio)", weibull: "Shape" };

/**
 * Makes the fields of one table.
 * @param {string} table
 * @param {Keys} keys Its values.
 * @param {Keys} [shared] What all of its fields have.
 */
export const fieldsOf =
  (table, keys, shared = {}) =>
  (/** @type {string} */ key, /** @type {string} */ label, unit = "", /** @type {Keys} */ more = {}) => ({
    table,
    key,
    label,
    unit,
    value: keys[key],
    ...shared,
    ...more,
  });

/**
 * The field of a mobile's power, in the unit that some keys give it.
 * @param {Keys | null} talkback
 * @returns {[string, string]} Its key and its unit.
 */
export const powerOf = (talkback) => (talkback && "power_dbm" in talkback ? ["power_dbm", "dBm"] : ["power_w", "W"]);

/**
 * The field of a receiver's noise, in the form that its keys give it.
 * @param {Keys} receiver
 * @returns {[string, string, string]} Its key, its label and its unit.
 */
export function noiseOf(receiver) {
  if ("sensitivity_dbm" in receiver) return ["sensitivity_dbm", "Sensitivity", "dBm"];
  return "noise_figure_db" in receiver ? ["noise_figure_db", "Noise figure", "dB"] : ["noise_dbm", "Noise", "dBm"];
}

/**
 * A table of building loss is shown in words, and cannot be edited.
 * @param {Keys} receiver
 */
export const buildingsOf = ({ building_loss_db: loss }) => ({ words: typeof loss === "string" && loss });

/** @param {State} state */
export function studyFields({ settings }) {
  const field = fieldsOf("study", settings.study);
  const units = [
    { label: "metric", value: "metric", keys: { units: null } },
    { label: "feet, miles and watts", value: "us", keys: { units: "us" } },
  ];
  return [field("name", "Title", "", { isText: true }), field("units", "Units", "", { choices: units })];
}

/**
 * @param {State} state
 * @param {Choices} choices
 */
export function modelFields({ settings }, choices) {
  const field = fieldsOf("model", settings.model);
  const takes = (/** @type {string} */ key) => settings.model_takes.includes(key);
  const wantedTime = String(settings.model.time_percent ?? 50);
  return [
    field("name", "Propagation", "", { choices: choicesOf("name", choices.models) }),
    field("method", "Engine", "", { choices: choicesOf("method", choices.engines) }),
    takes("time_percent") && field("time_percent", "Share of time", "%", { hint: "50" }),
    takes("interferer_time_percent") && field("interferer_time_percent", "Interferers' time", "%", { hint: wantedTime }),
  ];
}

/**
 * @param {State} state
 * @param {Choices} choices
 */
export function serviceFields({ settings: { service }, map }, choices) {
  const field = fieldsOf("service", service);
  const criteria = [{ label: "a ratio", value: "", keys: { criterion: null } }, ...choicesOf("criterion", choices.presets)];
  const shapeLabel = SHAPE_LABELS[service.fading];
  return [
    field("target_reliability", "Target reliability", "%", { factor: 100, remark: lowTargetRemark(service.target_reliability) }),
    field("threshold_dbuv_m", "Broadcast field", "dBµV/m", { hint: "none" }),
    field("criterion", "Criterion", "", { choices: criteria }),
    !service.criterion && field("required_cinr_db", "threshold_dbuv_m" in service ? "Protection ratio" : "Required C/(I+N)", "dB"),
    field("access", "Servers transmit", "", { choices: choicesOf("access", ["simultaneous", "shared"]) }),
    field("fading", "Fading", "", { choices: choicesOf("fading", choices.fadings) }),
    shapeLabel && field("shape", shapeLabel),
    shapeLabel && field("interferer_shape", "Interferers' shape", "", { hint: "the same" }),
    field("sigma_db", "Location spread", "dB", { hint: String(map.sigma_db) }),
  ];
}

/** @param {State} state */
export function receiverFields({ settings: { receiver, service, talkback }, map, length_unit: length }) {
  const field = fieldsOf("receiver", receiver);
  const noise = noiseOf(receiver);
  const isBroadcast = "threshold_dbuv_m" in service;
  const usesNoise = !isBroadcast || talkback || noise[0] in receiver;
  return [
    field(`height_${length}`, "Height", length),
    field("gain_dbi", "Antenna gain", "dBi"),
    usesNoise && field(...noise, { hint: noise[0] === "noise_dbm" && !isBroadcast ? map.noise_dbm.toFixed(1) : "" }),
    field("body_loss_db", "Body loss", "dB"),
    field("building_loss_db", "Building loss", "dB", buildingsOf(receiver)),
  ];
}

/** @param {State} state */
export function talkbackFields({ settings: { talkback } }) {
  const field = fieldsOf("talkback", talkback ?? {});
  const onOff = [
    { label: "talk-out alone", value: "off", keys: { is_on: false } },
    { label: "talk-out and talk-back", value: "on", keys: { is_on: true } },
  ];
  const edit = (/** @type {Keys} */ keys) => ({ action: "switch_talkback", ...keys });
  const listeners = [
    { label: "the best server", value: "best-server", keys: { combining: "best-server" } },
    { label: "every site, by voting", value: "voting", keys: { combining: "voting" } },
  ];
  const [power, unit] = powerOf(talkback);
  return [
    field("is_on", "Map", "", { choices: onOff, value: talkback ? "on" : "off", edit }),
    talkback && field(power, "Mobile's power", unit),
    talkback && field("combining", "Heard by", "", { choices: listeners }),
    talkback && field("required_cinr_db", "Ratio at the sites", "dB", { hint: "as for talk-out" }),
  ];
}

/** @param {State} state */
export function simulcastFields({ settings: { simulcast }, sites }) {
  if (!simulcast && !sites.some((/** @type {Keys} */ site) => site.simulcast)) {
    return [{ advice: "To make a group, give some sites the same simulcast group under Sites." }];
  }
  const field = fieldsOf("simulcast", simulcast ?? {});
  const table = simulcast?.extra_signal_db?.map((/** @type {number[]} */ [us, db]) => `${db} dB at ${us} µs`);
  return [
    field("max_delay_spread_us", "Delay spread limit", "µs", { hint: "none" }),
    table && field("extra_signal_db", "Extra signal", "", { words: table.join(", ") }),
  ];
}

/** @param {number} target */
export function lowTargetRemark(target) {
  if (!(target < LOW_TARGET)) return "";
  const [typed, meant] = [100, 100 * 100].map((factor) => textOf({ value: target, factor }));
  return `The target is ${typed} %, so almost any place counts as served. For ${meant} %, type ${meant}.`;
}
