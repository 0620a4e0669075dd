// The selected site's form, with Show, Copy and Delete.

import { fileChooser } from "./file_chooser.js";
import { Form } from "./form.js";
import { siteFields } from "./site_fields.js";
import { byId, element } from "./webmap/dom.js";
import { sentence } from "./words.js";

/**
 * `startPlacing` is given the name of a site to copy, and `zoomTo` a site. `onFocusLost` is called
 * when the form goes away with the focus in it. Returns the form.
 */
export function siteEditor(store, { startPlacing, zoomTo, onFocusLost }) {
  /** By each site's identity, the antenna file that was last sent for it, until it has another. */
  const sentFiles = new WeakMap();
  const send = (typed, field, site) => {
    const keys = field.keysOf?.(typed) ?? typed;
    if (field.key === "antenna") sentFiles.delete(site);
    return store.changeSite(site.name, keys);
  };
  const form = new Form("site", send, () => store.tell());
  const refusal = element("p", { id: "site-refusal", className: "refusal", role: "alert" });
  const show = element("button", { id: "show-site", title: "Zoom the map to it", onclick: () => zoomTo(store.site) }, "Show");
  const copy = element("button", { id: "copy-site", onclick: () => startPlacing(store.selected) }, "Copy");
  const remove = element("button", { id: "delete-site", onclick: removeSite }, "Delete");
  const title = element("h2", { id: "site-title", tabIndex: -1 });
  const antenna = fileChooser(store, "antenna-file", "Antenna from a file…", "antenna", () => {
    const site = store.identityOf(store.selected);
    return (file) => {
      sentFiles.set(site, file);
      return store.changeSite(site.name, { antenna: file });
    };
  });
  const antennaRow = element("div", { className: "field" }, antenna.button, antenna.refusal);
  const editor = element("div", {}, element("div", { className: "editor-head" }, title, show, copy, remove), refusal, form.root);
  const advice = element("p", { className: "advice" }, "Drag a site to move it, or choose one to edit it. Click anywhere else to see why that place is served, or not.");
  byId("site-editor").append(editor, advice);

  async function removeSite() {
    const refused = await store.removeSite(store.selected);
    refusal.textContent = refused && sentence(refused);
  }

  store.onRevision(() => (refusal.textContent = ""));
  store.listen((state) => {
    const site = store.site;
    // A site that is being renamed is missing until the answer comes.
    if (!site && store.pending) return;
    const losesFocus = !site && editor.contains(document.activeElement);
    editor.hidden = !site;
    if (losesFocus) onFocusLost();
    advice.hidden = Boolean(site);
    if (!site) return;
    if (title.textContent !== site.name) refusal.textContent = antenna.refusal.textContent = "";
    title.textContent = site.name;
    copy.disabled = remove.disabled = !store.isOpen;
    const identity = store.identityOf(site.name);
    const sent = sentFiles.get(identity);
    form.show(identity, siteFields(site, state, antennaRow, site.antenna?.startsWith(sent) ? null : sent), store.isOpen);
  });
  return form;
}
