// Each subscriber's fields. One that is empty has the study's own value, which it shows faintly.

import { textOf } from "./field_values.js";
import { choicesOf } from "./form.js";
import { buildingsOf, fieldsOf, lowTargetRemark, noiseOf, powerOf } from "./settings_fields.js";
import { byId, element } from "./webmap/dom.js";
import { sentence } from "./words.js";

/** @import { Choices, Keys, State } from "./settings_fields.js" */
/** @import { Store } from "./store.js" */

/**
 * @param {Store} store
 * @param {Choices} choices
 * @param {() => void} onRenumbered Called when a deletion has moved the others up.
 * @returns {(state: State) => unknown[]}
 */
export function subscriberFields(store, choices, onRenumbered) {
  const refusal = element("p", { id: "subscriber-refusal", className: "refusal", role: "alert" });
  const add = element("button", { id: "add-subscriber", onclick: addOne }, "Add a subscriber");
  const addRow = element("div", {}, element("div", { className: "buttons" }, add), refusal);
  store.onRevision(() => byId("settings")?.querySelectorAll(".subscriber-head + .refusal, #subscriber-refusal").forEach((each) => (each.textContent = "")));

  async function addOne() {
    const refused = await store.send("edit", { action: "add_subscriber" });
    refusal.textContent = refused && sentence(refused);
    const name = byId(`subscriber-${store.state.settings.subscribers.length}-own-name`);
    if (!refused && name instanceof HTMLInputElement) {
      name.focus();
      name.select();
    }
  }

  /** @param {number} number */
  function headOf(number) {
    const whyKept = element("p", { className: "refusal", role: "alert" });
    const remove = async (/** @type {MouseEvent} */ event) => {
      if (event.detail > 1) return; // the second of a double click would delete the next one
      const nameNow = () => store.state.settings.subscribers[number - 1]?.name ?? "";
      const refused = await store.send("edit", () => ({ action: "remove_subscriber", name: nameNow() }));
      whyKept.textContent = refused && sentence(refused);
      if (refused) return;
      onRenumbered();
      add.focus();
    };
    const button = element("button", { id: `delete-subscriber-${number}`, "aria-label": `Delete subscriber ${number}`, onclick: remove }, "Delete");
    return element("div", {}, element("div", { className: "subscriber-head" }, element("h4", {}, `Subscriber ${number}`), button), whyKept);
  }

  return (state) => [
    { advice: "Kinds of user, such as a portable indoors, each with a map. An empty field has the study's own value." },
    ...state.settings.subscribers.flatMap((/** @type {Keys} */ subscriber, /** @type {number} */ index) => [
      { key: `subscriber-${index + 1}`, make: () => headOf(index + 1) },
      ...fieldsOfOne(subscriber, index + 1, state, choices),
    ]),
    { key: "add-subscriber", make: () => addRow },
  ];
}

/**
 * @param {Keys} subscriber The keys that it gives itself.
 * @param {number} number
 * @param {State} state
 * @param {Choices} choices
 */
function fieldsOfOne(subscriber, number, { settings, length_unit: length }, choices) {
  /** @param {string | null} table */
  const fieldsIn = (table) => {
    const edit = (/** @type {Keys} */ keys) => ({ action: "change_subscriber", number, table, keys });
    const field = fieldsOf(`subscriber-${number}-${table ?? "own"}`, table ? subscriber[table] : subscriber, { edit, whose: `subscriber ${number}` });
    return (/** @type {string} */ key, /** @type {string} */ label, unit = "", /** @type {Keys} */ more = {}) => {
      const hint = table ? textOf({ value: settings[table]?.[key], factor: more.factor }) || "the study's" : "";
      return field(key, label, unit, { hint, ...more });
    };
  };
  const [own, receiver, talkback, service] = [null, "receiver", "talkback", "service"].map(fieldsIn);
  const hasOwnNoise = noiseOf(subscriber.receiver)[0] in subscriber.receiver;
  const hasOwnPower = powerOf(subscriber.talkback)[0] in subscriber.talkback;
  const [power, powerUnit] = powerOf(hasOwnPower ? subscriber.talkback : settings.talkback);
  const hasOwnRatio = "required_cinr_db" in subscriber.service;
  const criteria = [{ label: "the study's", value: "", keys: { criterion: null } }, ...choicesOf("criterion", choices.presets)];
  const isBroadcast = "threshold_dbuv_m" in settings.service || "threshold_dbuv_m" in subscriber.service;
  return [
    own("name", "Name", "", { isText: true }),
    receiver(`height_${length}`, "Height", length),
    receiver("gain_dbi", "Antenna gain", "dBi"),
    (hasOwnNoise || !isBroadcast) && receiver(...noiseOf(hasOwnNoise ? subscriber.receiver : settings.receiver)),
    receiver("body_loss_db", "Body loss", "dB"),
    receiver("building_loss_db", "Building loss", "dB", buildingsOf(subscriber.receiver)),
    talkback(power, "Talk-back power", powerUnit, settings.talkback ? {} : { hint: "none" }),
    isBroadcast && service("threshold_dbuv_m", "Broadcast field", "dBµV/m"),
    hasOwnRatio ? service("required_cinr_db", "Required C/(I+N)", "dB") : service("criterion", "Criterion", "", { choices: criteria }),
    service("target_reliability", "Target reliability", "%", { factor: 100, remark: lowTargetRemark(subscriber.service.target_reliability) }),
  ];
}
