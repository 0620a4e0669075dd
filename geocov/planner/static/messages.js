// Cards above the tabs: what went wrong, what is running, and what waits for a decision.

import { byId, element } from "./webmap/dom.js";
import { counted, sentence } from "./words.js";

const DOWNLOADS = { "report.html": "Open the report", "coverage.kmz": "KMZ" };

/** The longest that cards wait for a click to end. A new card moves all that is under it. */
const CLICK_MS = 700;

export class Messages {
  /** `refusedValues` gives those to tell of: {text, show, discard}. */
  constructor(store, refusedValues) {
    this.store = store;
    this.refusedValues = refusedValues;
    /** A refusal that has no field or place to stand beside. */
    this.refusal = "";
    /** The texts of cards that the user has closed, for as long as they would be shown. */
    this.closed = new Set();
    this.progress = element("progress", { max: 1 });
    this.waitDuringClicks();
    let wasStale = store.state.is_stale;
    store.onRevision(() => (this.refusal = ""));
    store.listen((state) => {
      if (wasStale && !state.is_stale) this.refusal = "";
      wasStale = state.is_stale;
      this.show();
      showNotes(state.map);
    });
  }

  waitDuringClicks() {
    const resumeIn = (delayMs) => {
      clearTimeout(this.clickTimer);
      this.clickTimer = setTimeout(() => {
        this.clickTimer = null;
        this.show();
      }, delayMs);
    };
    document.addEventListener("pointerdown", () => resumeIn(CLICK_MS), true);
    document.addEventListener("pointerup", () => resumeIn(0), true);
  }

  refuse(message) {
    this.refusal = message;
    this.show();
  }

  /** Do something that needs no arguments, and tell if it is refused. */
  async act(action) {
    this.refuse(await this.store.send(`do/${action}`));
  }

  show() {
    if (this.clickTimer) return;
    const { state, isConnected } = this.store;
    if (typeof state.task?.share === "number") this.progress.value = state.task.share;
    else this.progress.removeAttribute("value");
    const cards = (isConnected ? [...this.fileCards(state), ...this.workCards(state), ...this.refusedCards()] : [lostCard(state)]).filter(Boolean);
    // Cards are made again only when they change, so that a button stays under the pointer.
    const shape = JSON.stringify(cards.map(({ id, content }) => [id, content.map((part) => part.textContent ?? part)]));
    if (shape === this.shape) return;
    this.shape = shape;
    const focused = byId("messages").contains(document.activeElement) && document.activeElement;
    byId("messages").replaceChildren(...cards.map(drawn));
    if (focused) ((focused.id && byId(focused.id)) || document.querySelector("#tabs [aria-selected=true]"))?.focus({ preventScroll: true });
  }

  /** What the user should know of the study's file and of saving it. */
  fileCards({ file, notice, is_stale: isStale, is_unsaved: isUnsaved, load_error: loadError, draft_error: draftError, save_effects: effects, copy_with_work: copy }) {
    const copyNews = copy && `Work on this study went on in ${copy}, which has unsaved changes.`;
    this.closed = new Set([notice, copyNews, ...effects].filter((text) => this.closed.has(text)));
    const closable = (id, text, ...buttons) => {
      const close = () => {
        this.closed.add(text);
        this.show();
      };
      return text && !this.closed.has(text) && card(id, "warn", [text], ...buttons, button("OK", close));
    };
    const staleNews = `${file} has changed on disk, and the study here lacks those changes${isUnsaved ? ", so Save will not replace it" : ""}.`;
    return [
      this.refusal && card("refusal", "bad", [sentence(this.refusal)], button("OK", () => this.refuse(""))),
      isStale && card("stale", "warn", [staleNews], this.action("save-copy", "Save a copy"), this.action("reload", "Load the file")),
      loadError && card("load-error", "bad", [loadError]),
      draftError && card("draft-error", "bad", [draftError]),
      closable("copy", copyNews, this.action("open-copy", "Open it")),
      closable("notice", notice),
      ...effects.map((text, index) => closable(`save-effect-${index}`, text)),
    ];
  }

  /** The export or search that is running, or how the last one ended. */
  workCards({ task, proposal, is_unsaved: isUnsaved, is_search_outdated: isOutdated }) {
    const ok = this.action("dismiss", "OK");
    return [
      task?.is_running && card("task", "", [`${task.label}…`, this.progress], this.action("dismiss", "Stop")),
      task?.error && card("task-error", "bad", [`${task.label}: ${task.error}`], ok),
      task?.was_stopped && card("task-stopped", "warn", [`${task.label} was stopped ${isOutdated ? "because the study changed" : "before it finished"}.`], ok),
      task?.folder && card("exported", task.is_outdated ? "warn" : "", exported(task), ok),
      proposal && card("proposal", "", proposed(proposal, isUnsaved), this.action("accept", "Accept", "primary"), this.action("drop", "Drop")),
    ];
  }

  refusedCards() {
    return this.refusedValues().map(({ text, show, discard }, index) => card(`refused-${index}`, "bad", [text], button("Show", show), button("Discard", discard)));
  }

  action(name, text, className = "") {
    return element("button", { id: name, className, onclick: () => this.act(name) }, text);
  }
}

const button = (text, onclick) => element("button", { onclick }, text);
const card = (id, kind, content, ...buttons) => ({ id, kind, content, buttons });

function lostCard({ file, draft_error: draftError }) {
  const work = draftError ? "Unsaved work could not be kept" : "Your work is kept";
  return card("lost", "bad", [`The planner's server has stopped. ${work}. Run geocov serve on ${file} again, and open the address that it prints.`]);
}

function drawn({ id, kind, content, buttons }) {
  return element("div", { id, className: `card ${kind}` }, element("div", {}, content), buttons.length > 0 && element("div", { className: "buttons" }, buttons));
}

function exported({ folder, files, is_outdated: isOutdated }) {
  const links = Object.entries(DOWNLOADS).filter(([name]) => files.includes(name));
  return [
    `The GeoTIFFs, KMZ and report are in ${folder}${isOutdated ? ", but lack the edits that were made after Export was pressed" : ""}`,
    element("p", {}, links.map(([name, text]) => element("a", { href: `export/${name}`, target: "_blank", rel: "noopener" }, text))),
  ];
}

function proposed({ changes, warnings }, isUnsaved) {
  return [
    element("strong", {}, "The map shows this proposal"),
    element("ul", {}, changes.map((text) => element("li", {}, text))),
    ...warnings.map((text, index) => element("p", { className: index ? "small" : "promise" }, sentence(text))),
    isUnsaved ? element("p", { className: "small" }, "Until you decide, gains and losses are against your last edit, and not the saved study.") : "",
  ];
}

/** A coarse map's warnings differ in their counts, so only a final map's are listed. */
function showNotes({ stage, warnings, note, credits }) {
  const [summary, list] = byId("notes").children;
  if (stage !== "final" && summary.textContent) return;
  summary.textContent = warnings.length ? `${counted(warnings.length, "warning")} about this map` : "About this map";
  summary.classList.toggle("has-warnings", warnings.length > 0);
  list.replaceChildren(...[...warnings, note, ...credits].filter(Boolean).map((text) => element("li", {}, sentence(text))));
}
