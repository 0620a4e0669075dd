// Labelled fields that send each change at once. A refused value stays in its field, with the
// reason under it, until the user corrects or discards it.

import { doubtAbout, textOf, valueOf } from "./field_values.js";
import { element } from "./webmap/dom.js";
import { sentence } from "./words.js";

/**
 * A field is {key, label, value}. It may have a `unit`, a `hint` for when it is empty, a `remark`
 * on its value, and a `factor` from its key's value to the number shown. `isText` keeps digits as
 * text. With `choices`, a list of {label, value, keys}, it is a menu whose choice sends those keys.
 * With `words`, it shows those and cannot be edited. `whose` names its owner, if that is not the
 * subject. Between fields, {heading, id} starts a group, {advice} is a paragraph, and {key, make} is
 * whatever element that function gives.
 *
 * The subject is the thing edited: an object that stays the same when a site is renamed.
 */
export class Form {
  /**
   * `send` is given the changed keys, their field and the subject, and resolves to a refusal or "".
   * `onRefusals` is called when `refusals` has changed.
   */
  constructor(name, send, onRefusals) {
    this.name = name;
    this.send = send;
    this.onRefusals = onRefusals;
    this.root = element("fieldset", { className: "form" });
    this.rows = new Map();
    /** The last entry in each field of each subject: {subject, id, field, keys, typed, refusal}. */
    this.entries = [];
  }

  /** The entries that the study did not take. */
  get refusals() {
    return this.entries.filter((entry) => entry.refusal);
  }

  /** What is being typed is left alone, unless the subject is another. Then it is sent first. */
  show(subject, fields, isEnabled) {
    if (subject !== this.subject) for (const row of this.rows.values()) row.leave?.();
    this.subject = subject;
    const shapeOf = ({ value, hint, remark, ...rest }) => JSON.stringify(rest);
    const rows = new Map();
    for (const field of fields) {
      const row = this.rows.get(shapeOf(field)) ?? this.rowOf(field);
      row.update?.(field);
      rows.set(shapeOf(field), row);
    }
    this.rows = rows;
    this.entries = this.entries.filter((entry) => entry.subject !== subject || fields.some((field) => this.idOf(field) === entry.id));
    this.arrange([...rows.values()].map((row) => row.root));
    this.root.disabled = !isEnabled;
  }

  /** A row that stays is never taken out of the page, which would end the typing in it. */
  arrange(roots) {
    const focused = this.root.contains(document.activeElement) && document.activeElement.id;
    for (const root of [...this.root.children]) if (!roots.includes(root)) root.remove();
    roots.forEach((root, index) => root.parentNode || this.root.insertBefore(root, this.root.children[index] ?? null));
    if (focused && document.activeElement.id !== focused) document.getElementById(focused)?.focus();
  }

  /** Refuse the last entry that sent a key, after it had been taken. Returns whether there is one. */
  refuse(subject, key, message, table) {
    const entry = this.entries.findLast((each) => each.subject === subject && each.field.table === table && key in each.keys);
    if (entry) this.setRefusal(entry, message);
    return Boolean(entry);
  }

  /** Put back the study's own values, in place of the entries that pass a test. */
  discard(isUnwanted) {
    this.entries = this.entries.filter((entry) => !isUnwanted(entry));
    this.refresh();
  }

  setRefusal(entry, message) {
    const { key, whose } = entry.field;
    const reason = whose ? message.replace(/^subscriber (\d+ \(".*?"\)|".*?": \w+:) /, "") : message;
    entry.refusal = sentence(reason.replace(new RegExp(`^(\\[\\w+\\] )?${key}(:| (?=must))\\s*`), ""));
    this.refresh();
  }

  refresh() {
    for (const row of this.rows.values()) row.update?.();
    this.onRefusals();
  }

  idOf(field) {
    return `${field.table ?? this.name}-${field.key}`;
  }

  rowOf(field) {
    if (field.heading) return { root: element("h3", { id: field.id, tabIndex: -1 }, field.heading) };
    if (field.advice) return { root: element("p", { className: "small" }, field.advice) };
    if (field.make) return { root: field.make() };
    const id = this.idOf(field);
    const label = element("label", { htmlFor: id, title: field.key }, field.label);
    if (field.words) return { root: element("div", { className: "field" }, label, element("output", { id }, field.words)) };
    const input = field.choices
      ? element("select", { id }, field.choices.map((choice) => new Option(choice.label, choice.value)))
      : element("input", { id, autocomplete: "off", spellcheck: false, maxLength: 200 });
    const refusal = element("p", { id: `${id}-refusal`, className: "refusal", role: "alert" });
    const remark = element("p", { id: `${id}-remark`, className: "remark" });
    const isOwn = (entry) => entry.subject === this.subject && entry.id === id;
    let studysText = "";

    const update = (latest) => {
      if (latest) {
        studysText = textOf(latest);
        remark.textContent = latest.remark ?? "";
        if (!field.choices) input.placeholder = latest.hint ?? "";
      }
      // A refusal is over once the study has another value there, as after a drag.
      this.entries = this.entries.filter((each) => !(isOwn(each) && each.refusal && each.studysText !== studysText));
      const entry = this.entries.find(isOwn);
      refusal.textContent = entry?.refusal ?? "";
      input.setAttribute("aria-invalid", Boolean(entry?.refusal));
      const showsEntry = entry && (entry.isPending || (entry.refusal && !field.choices));
      const text = showsEntry ? entry.typed : studysText;
      if (!input.dataset.typing && input.value !== text) input.value = text;
    };

    const commit = async () => {
      delete input.dataset.typing;
      const typed = input.value;
      const keys = field.choices ? field.choices[input.selectedIndex].keys : { [field.key]: valueOf(field, typed) };
      const entry = { subject: this.subject, id, field, keys, typed, studysText, isPending: true, refusal: "" };
      this.entries = [...this.entries.filter((each) => !isOwn(each)), entry];
      const refused = (!field.choices && doubtAbout(field, typed)) || (await this.send(keys, field, entry.subject));
      entry.isPending = false;
      if (!refused) return this.refresh();
      if (isOwn(entry)) entry.studysText = studysText;
      this.setRefusal(entry, refused);
    };

    // While this is set, Ctrl-Z is the field's own, and the study's value does not replace the text.
    if (!field.choices) input.addEventListener("input", () => (input.dataset.typing = "yes"));
    const leave = () => input.dataset.typing && commit();
    input.addEventListener("change", field.choices ? commit : leave);
    input.addEventListener("blur", () => document.activeElement !== input && leave());
    input.addEventListener("keydown", (event) => {
      if (event.key === "Enter" && !field.choices && (input.dataset.typing || refusal.textContent)) commit();
      if (event.key !== "Escape") return;
      delete input.dataset.typing;
      this.discard(isOwn);
    });
    const unit = field.unit && element("span", { className: "unit" }, field.unit);
    return { root: element("div", { className: "field" }, label, input, unit, refusal, remark), update, leave };
  }
}

/** A menu's choices, for a key that takes one of some names. */
export const choicesOf = (key, names) => names.map((name) => ({ label: name, value: name, keys: { [key]: name } }));
