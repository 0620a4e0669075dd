// The form of all but the sites. Keys that are not here keep the values in the study's file.

import { areaFields } from "./area_fields.js";
import { Form } from "./form.js";
import { modelFields, receiverFields, serviceFields, simulcastFields, studyFields, talkbackFields } from "./settings_fields.js";
import { subscriberFields } from "./subscriber_fields.js";
import { byId, element } from "./webmap/dom.js";

/** The form's subject. */
export const STUDY = {};

/** Returns the form. */
export function settingsPanel(store, choices, drawing) {
  const send = (keys, { table, edit }) => store.send("edit", edit ? edit(keys) : { action: "change_settings", table, keys });
  const form = new Form("settings", send, () => store.tell());
  const parts = {
    Area: areaFields(store, drawing),
    Model: (state) => modelFields(state, choices),
    Service: (state) => serviceFields(state, choices),
    Receiver: receiverFields,
    "Talk-back": talkbackFields,
    Simulcast: simulcastFields,
    Subscribers: subscriberFields(store, choices, () => form.discard((entry) => entry.field.whose)),
    Study: studyFields,
  };
  const note = element("p", { className: "small" });
  byId("settings").append(shortcuts(Object.keys(parts)), form.root, note);
  store.listen((state) => {
    const fields = Object.entries(parts).flatMap(([heading, fieldsOf]) => [{ heading, id: headingId(heading) }, ...fieldsOf(state)]);
    form.show(STUDY, fields.filter(Boolean), store.isOpen);
    note.textContent = `For the other settings, edit ${state.file}. The planner follows it.`;
  });
  return form;
}

const headingId = (heading) => `settings-${heading.toLowerCase()}`;

function shortcuts(headings) {
  const goTo = (heading) => {
    byId(headingId(heading)).scrollIntoView({ block: "start" });
    byId(headingId(heading)).focus({ preventScroll: true });
  };
  const buttons = headings.map((heading) => element("button", { className: "plain", onclick: () => goTo(heading) }, heading));
  return element("nav", { className: "shortcuts", "aria-label": "Parts of the settings" }, buttons);
}
