// The model, service and receiver. Keys that are not here keep the values in the study's file.

import { textOf } from "./field_values.js";
import { choicesOf, Form } from "./form.js";
import { byId, element } from "./webmap/dom.js";

/** The form's subject. */
export const STUDY = {};
/** A target under this was probably typed as a fraction. */
const LOW_TARGET = 0.01;

/** Returns the form. */
export function settingsPanel(store, choices) {
  const send = (keys, { table }) => store.send("edit", { action: "change_settings", table, keys });
  const form = new Form("settings", send, () => store.tell());
  const note = element("p", { className: "small" });
  byId("settings").append(form.root, note);
  store.listen((state) => {
    form.show(STUDY, settingsFields(state, choices), store.isOpen);
    const whose = state.receivers.length > 1 ? "These are the study's own, which a subscriber has unless it gives others. " : "";
    note.textContent = `${whose}For the other settings, edit ${state.file}. The planner follows it.`;
  });
  return form;
}

function lowTargetRemark({ target_reliability: target }) {
  if (target >= LOW_TARGET) return "";
  const [typed, meant] = [100, 100 * 100].map((factor) => textOf({ value: target, factor }));
  return `The target is ${typed} %, so almost any place counts as served. For ${meant} %, type ${meant}.`;
}

function settingsFields({ settings, map, length_unit: length }, choices) {
  const field = (table, key, label, unit, more) => ({ table, key, label, unit, value: settings[table][key], ...more });
  const menu = (table, key, label, names) => field(table, key, label, "", { choices: choicesOf(key, names) });
  const { service, receiver } = settings;
  const criteria = [{ label: "a ratio", value: "", keys: { criterion: null } }, ...choicesOf("criterion", choices.presets)];
  const hasSensitivity = "sensitivity_dbm" in receiver;
  const hasNoiseFigure = "noise_figure_db" in receiver;
  const buildingsInWords = typeof receiver.building_loss_db === "string" && receiver.building_loss_db;
  return [
    { heading: "Model" },
    menu("model", "name", "Propagation", choices.models),
    menu("model", "method", "Engine", choices.engines),
    field("area", `resolution_${length}`, "Cell size", length),
    { heading: "Service" },
    field("service", "target_reliability", "Target reliability", "%", { factor: 100, remark: lowTargetRemark(service) }),
    field("service", "criterion", "Criterion", "", { choices: criteria }),
    !service.criterion && field("service", "required_cinr_db", "Required C/(I+N)", "dB"),
    menu("service", "access", "Servers transmit", ["simultaneous", "shared"]),
    menu("service", "fading", "Fading", choices.fadings),
    field("service", "sigma_db", "Location spread", "dB", { hint: String(map.sigma_db) }),
    { heading: "Receiver" },
    field("receiver", `height_${length}`, "Height", length),
    field("receiver", "gain_dbi", "Antenna gain", "dBi"),
    hasSensitivity && field("receiver", "sensitivity_dbm", "Sensitivity", "dBm"),
    hasNoiseFigure && field("receiver", "noise_figure_db", "Noise figure", "dB"),
    !hasSensitivity && !hasNoiseFigure && field("receiver", "noise_dbm", "Noise", "dBm", { hint: map.noise_dbm.toFixed(1) }),
    field("receiver", "body_loss_db", "Body loss", "dB"),
    field("receiver", "building_loss_db", "Building loss", "dB", { words: buildingsInWords }),
  ].filter(Boolean);
}
