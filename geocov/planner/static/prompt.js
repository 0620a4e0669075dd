// The card that says what the next click on the map will do. There is one at a time.

import { byId, element } from "./webmap/dom.js";
import { sentence } from "./words.js";

/** Whether the last thing that the user did was by keyboard. */
export const isUsingKeyboard = () => document.activeElement?.matches(":focus-visible") ?? false;

export class Prompt {
  /**
   * @param {string} id
   * @param {() => void} onCancel Called for its own button, and when another prompt is shown.
   */
  constructor(id, onCancel) {
    this.onCancel = onCancel;
    this.refusal = element("p", { id: `${id}-refusal`, className: "refusal", role: "alert" });
    this.root = element("form", { id, className: "card prompt" });
    /** @type {Element | null} */
    this.opener = null;
    this.root.addEventListener("displaced", onCancel);
  }

  /**
   * @param {(Node | string)[]} content
   * @param {Node[]} buttons The first is that of Enter, if its type is "submit".
   * @param {() => void} onSubmit
   */
  show(content, buttons, onSubmit) {
    const holder = /** @type {HTMLElement} */ (byId("prompt"));
    const opener = document.activeElement;
    if (holder.firstChild !== this.root) holder.firstChild?.dispatchEvent(new Event("displaced"));
    const cancel = element("button", { type: "button", id: `${this.root.id}-cancel`, onclick: this.onCancel }, "Cancel");
    this.root.replaceChildren(element("div", {}, content, this.refusal), element("div", { className: "buttons" }, buttons, cancel));
    this.root.onsubmit = (/** @type {Event} */ event) => {
      event.preventDefault();
      onSubmit();
    };
    this.refuse("");
    this.opener = opener;
    holder.replaceChildren(this.root);
  }

  /** @param {string} message */
  refuse(message) {
    this.refusal.textContent = message && sentence(message);
  }

  /** If it had the focus, that goes back to the button that opened it. */
  hide() {
    const hadFocus = this.root.contains(document.activeElement);
    this.root.remove();
    if (hadFocus && this.opener instanceof HTMLElement) this.opener.focus({ preventScroll: true });
  }
}
