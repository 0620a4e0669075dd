// Small parts that the steps share: finding an element, messages under a field, and sending files.

import { acceptDrops, fileButton, upload } from "../uploads.js";
import { element } from "../webmap/dom.js";
import { sentence } from "../words.js";
import { reasonOf } from "./choices.js";

/**
 * One that index.html has.
 * @param {string} id
 */
export const part = (id) => /** @type {HTMLInputElement} */ (document.getElementById(id));

/** @param {string} name As a study gives it. */
export const fileName = (name) => name.slice(name.lastIndexOf("/") + 1);

/**
 * They are left alone if they are the same, so that a screen reader says them once.
 * @param {HTMLElement} box
 * @param {string | undefined | false} problem
 * @param {string[]} [notes]
 */
export function showMessages(box, problem, notes = []) {
  const lines = notes.map((note) => element("p", {}, sentence(note)));
  if (problem) lines.unshift(element("p", { className: "problem" }, sentence(problem)));
  if (lines.map((line) => line.textContent).join("") !== box.textContent) box.replaceChildren(...lines);
}

/** A place to drop or choose files of one kind. It shows their progress, and why they were refused. */
export class FileTaker {
  /** @type {Set<Promise<void>>} The uploads that are under way, of every kind. */
  static sending = new Set();

  /**
   * @param {string} field The page has `${field}-drop` and `${field}-messages`.
   * @param {import("../uploads.js").Kind} kind
   * @param {string} label Of its button.
   * @param {(names: string[]) => Promise<void>} onArrived
   */
  constructor(field, kind, label, onArrived) {
    this.kind = kind;
    this.onArrived = onArrived;
    this.stopper = new AbortController();
    /** @type {HTMLElement} */
    this.status = element("div", { id: `${field}-sending`, className: "messages", "aria-live": "polite" });
    part(`${field}-messages`).before(this.status);
    part(`${field}-drop`).append(fileButton(`${field}-choose`, label, kind, (files) => this.take(files)));
    acceptDrops(part(`${field}-drop`), (files) => this.take(files));
  }

  /** @param {File[]} files */
  take(files) {
    const sent = this.send(files).finally(() => FileTaker.sending.delete(sent));
    FileTaker.sending.add(sent);
  }

  /** Stop any upload, and clear what was said of the last. */
  forget() {
    this.stopper.abort();
    this.status.replaceChildren();
  }

  /** @param {File[]} files */
  async send(files) {
    this.forget();
    const { signal } = (this.stopper = new AbortController());
    const bar = element("progress", { value: 0, "aria-label": "Copied so far" });
    const cancel = element("button", { type: "button", onclick: () => this.forget() }, "Cancel");
    this.status.replaceChildren(element("p", { className: "sending" }, "Copying", bar, cancel));
    try {
      const names = await upload(this.kind, files, { signal, onProgress: (share) => (bar.value = share) });
      this.status.replaceChildren();
      await this.onArrived(names);
    } catch (error) {
      if (signal.aborted) return;
      showMessages(this.status, reasonOf(error));
      this.status.scrollIntoView({ block: "nearest" });
    }
  }
}
