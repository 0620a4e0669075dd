// Values that were typed and refused, and that the user may think the study has.

/**
 * @typedef {object} Entry
 * @property {{name?: string}} subject A site, or else the study's settings.
 * @property {string} id Of its field.
 * @property {{label: string, whose?: string}} field
 * @property {string} typed
 * @property {string} refusal
 */

/**
 * @typedef {object} Form
 * @property {Entry[]} refusals
 * @property {Entry[]} entries
 * @property {object} [subject] The one that it shows.
 * @property {HTMLElement} root
 * @property {(isUnwanted: (entry: Entry) => boolean) => void} discard
 */

/**
 * @param {Form} form
 * @param {Entry} entry
 */
const isInSight = (form, entry) => entry.subject === form.subject && form.root.offsetParent !== null;

export class RefusedValues {
  /**
   * @param {Form[]} forms
   * @param {(name: string) => boolean} hasSite
   * @param {(siteName?: string) => void} showFormOf Brings a site's form into view, or the settings.
   */
  constructor(forms, hasSite, showFormOf) {
    this.forms = forms;
    this.hasSite = hasSite;
    this.showFormOf = showFormOf;
    /** @type {WeakSet<Entry>} */
    this.leftOut = new WeakSet();
  }

  /** The study is being saved or exported, without whatever is refused of the entries so far. */
  noteLeftOut() {
    for (const form of this.forms) for (const entry of form.entries) this.leftOut.add(entry);
  }

  /** Before Undo or Redo, whose result the fields in sight should show. */
  discardThoseInSight() {
    for (const form of this.forms) form.discard((entry) => isInSight(form, entry));
  }

  /** Those whose fields are out of sight, or that a save or an export has left out. */
  toTell() {
    return this.forms.flatMap((form) =>
      form.refusals
        .filter(({ subject }) => subject.name === undefined || this.hasSite(subject.name))
        .filter((entry) => this.leftOut.has(entry) || !isInSight(form, entry))
        .map((entry) => this.told(form, entry)),
    );
  }

  /**
   * @param {Form} form
   * @param {Entry} entry
   */
  told(form, entry) {
    const { subject, id, field, typed, refusal } = entry;
    const owner = subject.name ?? field.whose;
    const place = owner === undefined ? field.label : `${field.label} of ${owner}`;
    const value = typed.trim() ? `“${typed}”` : "an empty field";
    return {
      text: `${place}: ${value} was refused, so the study has the old value. ${refusal}`,
      show: () => {
        this.showFormOf(subject.name);
        document.getElementById(id)?.focus();
      },
      discard: () => form.discard((each) => each.subject === subject && each.id === id),
    };
  }
}
