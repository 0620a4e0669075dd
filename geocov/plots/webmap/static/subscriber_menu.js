// The menu that chooses whose map is shown.

/**
 * @typedef {object} Receiver
 * @property {string | null} subscriber Null for the study's own receiver.
 * @property {string} title
 */

export class SubscriberMenu {
  /** @param {(subscriber: string | null) => void} onChoice */
  constructor(onChoice) {
    this.root = document.createElement("select");
    this.root.id = "subscriber";
    this.root.hidden = true;
    this.root.setAttribute("aria-label", "Subscriber");
    this.root.addEventListener("change", () => onChoice(this.root.value || null));
  }

  /**
   * It stays hidden in a study that has only one receiver.
   * @param {Receiver[]} receivers
   * @param {string | null} chosen
   */
  offer(receivers, chosen) {
    const options = receivers.map(({ title, subscriber }) => new Option(title, subscriber ?? ""));
    const offered = this.root.options;
    const isSame = options.length === offered.length && options.every((option, index) => option.isEqualNode(offered[index]));
    if (!isSame) this.root.replaceChildren(...options);
    this.root.value = chosen ?? "";
    this.root.hidden = receivers.length < 2;
  }
}
