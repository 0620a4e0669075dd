// A button that sends a file to the study's folder, and then makes the edit that names it.

import { Refusal } from "./server.js";
import { fileButton, upload } from "./uploads.js";
import { element } from "./webmap/dom.js";
import { sentence } from "./words.js";

/**
 * @param {import("./store.js").Store} store
 * @param {string} id
 * @param {string} label
 * @param {"antenna" | "boundary"} kind
 * @param {() => (file: string) => Promise<string>} beginEdit Called when the files are chosen. What
 *   it gives is called once they have arrived, and resolves to a refusal or "".
 * @returns {{button: HTMLElement, refusal: HTMLElement}}
 */
export function fileChooser(store, id, label, kind, beginEdit) {
  const refusal = element("p", { id: `${id}-refusal`, className: "refusal", role: "alert" });
  const button = fileButton(id, label, kind, async (files) => {
    const finishEdit = beginEdit();
    const face = button.querySelector("button") ?? button;
    let refused;
    refusal.textContent = "";
    face.textContent = "Reading…";
    try {
      const [file] = await upload(kind, files);
      refused = await finishEdit(file);
    } catch (error) {
      refused = error instanceof Refusal ? error.message : "the planner's server does not answer";
    }
    face.textContent = label;
    refusal.textContent = refused && sentence(refused);
  });
  store.onRevision(() => (refusal.textContent = ""));
  return { button, refusal };
}
