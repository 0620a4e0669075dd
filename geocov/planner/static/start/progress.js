// The box that follows a first map: its downloads, Cancel, and the ways on from a failure.

import { get, post } from "../server.js";
import { megabytes } from "../uploads.js";
import { element } from "../webmap/dom.js";
import { counted, sentence } from "../words.js";
import { reasonOf } from "./choices.js";
import { part } from "./parts.js";

/**
 * @typedef {{tiles_done: number, tiles: number | null, done_bytes: number, total_bytes: number | null, retrying: string}} Download
 * @typedef {object} Progress As in views.py.
 * @property {"running" | "cancelled" | "failed" | "ready" | null} outcome
 * @property {boolean} is_cancelled
 * @property {boolean} is_new Whether the study is made from this page's choices.
 * @property {string} file
 * @property {string} step
 * @property {Record<string, Download>} downloads
 * @property {boolean} is_compiling
 * @property {string} error
 * @property {"download" | "terrain" | null} lacks
 */

const ASK_EVERY_MS = 200;
/** @type {Record<string, string>} */
const STEP_TITLES = { terrain: "Terrain", "land-cover": "Land cover", map: "First map" };

export class ProgressBox {
  /** @param {import("./choices.js").Choices} choices */
  constructor(choices) {
    this.choices = choices;
    this.dialog = /** @type {HTMLDialogElement} */ (document.getElementById("progress"));
    this.isRunning = false;
    this.isStopping = false;
    /** What was last begun, for Try again. */
    this.again = () => this.make();
    // Esc closes the box whatever the page does. It cancels, and the box is back until that is done.
    this.dialog.addEventListener("close", () => {
      if (!this.isRunning || this.dialog.open) return;
      this.dialog.showModal();
      this.cancel();
    });
    this.rows = Object.entries(STEP_TITLES).map(([step, title]) => {
      const words = element("span", { className: "small" });
      const bar = element("progress", { "aria-label": title });
      return { step, words, bar, root: element("li", { id: `step-${step}` }, element("b", {}, title), words, bar) };
    });
    part("progress-steps").append(...this.rows.map(({ root }) => root));
  }

  make() {
    this.again = () => this.make();
    return this.follow(post("starting/make", this.choices.request()));
  }

  /** @param {string} file */
  open(file) {
    this.again = () => this.open(file);
    return this.follow(post("starting/open", { file }));
  }

  /** After a reload, go on following what was under way. */
  async resume() {
    const progress = await get("starting/progress");
    if (["running", "ready"].includes(progress.outcome)) this.follow(Promise.resolve(progress));
  }

  cancel() {
    this.isStopping = true;
    part("progress-title").textContent = "Stopping…";
    post("starting/cancel").catch(() => {}); // following it tells of a lost server
  }

  /** @param {Promise<Progress>} begun */
  async follow(begun) {
    this.isRunning = true;
    this.isStopping = false;
    part("progress-title").textContent = "Making your map";
    part("progress-error").textContent = "";
    for (const { root } of this.rows) root.hidden = true;
    if (!this.dialog.open) this.dialog.showModal();
    this.offer({ Cancel: () => this.cancel() });
    try {
      let progress = await begun;
      while (progress.outcome === "running") {
        if (this.isStopping && !progress.is_cancelled) this.cancel(); // the first came before it began
        if (this.isStopping && progress.is_compiling) part("progress-title").textContent = "Stopping, once compiling is done…";
        this.showSteps(progress);
        await new Promise((resume) => setTimeout(resume, ASK_EVERY_MS));
        progress = await get("starting/progress");
      }
      this.isRunning = false;
      if (progress.outcome === "ready") location.reload();
      else if (progress.outcome === "cancelled") this.dialog.close();
      else this.showFailure(progress);
    } catch (error) {
      this.isRunning = false;
      this.fail("The map could not be made", reasonOf(error), {});
    }
  }

  /** @param {Progress} progress */
  showSteps({ step: current, downloads, is_compiling: isCompiling, outcome }) {
    for (const { step, root, words, bar } of this.rows) {
      const download = downloads[step];
      const isFailed = outcome === "failed" && step === current;
      root.hidden = step !== "map" && !download;
      root.classList.toggle("failed", isFailed);
      if (download) bar.value = shareOf(download);
      else if (step === current && !isFailed) bar.removeAttribute("value");
      else bar.value = 0;
      if (isFailed) words.textContent = "Failed";
      else if (download) words.textContent = downloadText(download);
      else if (step !== current) words.textContent = "";
      else words.textContent = isCompiling ? "Compiling for this machine, this once" : "Tracing paths over the ground";
    }
  }

  /** @param {Progress} progress */
  showFailure(progress) {
    this.showSteps(progress);
    if (progress.lacks === "terrain" && progress.is_new && this.choices.chosen.terrain === "files") {
      return this.fail("Your terrain has gaps", progress.error, {
        "Download the rest": () => this.choices.change({ beyond: "download" }).then(this.again),
        "Take them as sea": () => this.choices.change({ beyond: "sea" }).then(this.again),
      });
    }
    if (progress.lacks !== "download" || progress.step === "map") return this.fail("The map could not be made", progress.error, {});
    const field = progress.step === "terrain" ? "terrain" : "cover";
    /** @type {Record<string, () => void>} */
    const ways = { "Try again": this.again };
    if (progress.is_new) {
      ways["Use my own files"] = () => {
        this.dialog.close();
        this.choices.change({ [field]: "files", ...(field === "terrain" && { beyond: "leave" }) });
        part(`${field}-choose`).focus();
      };
    }
    if (progress.is_new && field === "cover") {
      ways["Go on without it"] = () => this.choices.change({ cover: "none" }).then(this.again);
    }
    this.fail(`The ${STEP_TITLES[progress.step].toLowerCase()} did not download`, progress.error, ways);
  }

  /**
   * @param {string} title
   * @param {string} reason
   * @param {Record<string, () => void>} ways Those on from here, but for going back.
   */
  fail(title, reason, ways) {
    if (!this.dialog.open) this.dialog.showModal();
    part("progress-title").textContent = title;
    part("progress-error").textContent = sentence(reason);
    this.offer({ ...ways, Back: () => this.dialog.close() });
  }

  /** @param {Record<string, () => void>} actions By their buttons' words. The first gets the focus. */
  offer(actions) {
    const buttons = Object.entries(actions).map(([words, onclick]) => element("button", { type: "button", onclick }, words));
    buttons[0].classList.toggle("primary", buttons.length > 1);
    part("progress-buttons").replaceChildren(...buttons);
    buttons[0].focus();
  }
}

/** @param {Download} download */
const shareOf = ({ tiles_done: done, tiles, done_bytes: bytes, total_bytes: total }) => (tiles ? (done + (total ? bytes / total : 0)) / tiles : 0);

/** @param {Download} download */
function downloadText({ tiles_done: done, tiles, done_bytes: bytes, total_bytes: total, retrying }) {
  if (tiles === null) return "";
  if (done === tiles) return `${counted(tiles, "tile")} ready`;
  if (retrying) return sentence(retrying);
  const size = bytes ? `${megabytes(bytes)}${total ? ` of ${megabytes(total)}` : ""}` : "waiting for the server";
  return `Tile ${done + 1} of ${tiles}: ${size}`;
}
