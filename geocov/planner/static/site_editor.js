// The selected site's form, with Copy and Delete.

import { Form } from "./form.js";
import { siteFields } from "./site_fields.js";
import { byId, element } from "./webmap/dom.js";
import { sentence } from "./words.js";

/** `startPlacing` is given the name of a site to copy. Returns the form. */
export function siteEditor(store, startPlacing) {
  const form = new Form("site", (keys, _, site) => store.changeSite(site.name, keys), () => store.tell());
  const refusal = element("p", { id: "site-refusal", className: "refusal", role: "alert" });
  const copy = element("button", { id: "copy-site", onclick: () => startPlacing(store.selected) }, "Copy");
  const remove = element("button", { id: "delete-site", onclick: removeSite }, "Delete");
  const title = element("h2");
  const editor = element("div", {}, element("div", { className: "editor-head" }, title, copy, remove), refusal, form.root);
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
    editor.hidden = !site;
    advice.hidden = Boolean(site);
    if (!site) return;
    if (title.textContent !== site.name) refusal.textContent = "";
    title.textContent = site.name;
    copy.disabled = remove.disabled = !store.isOpen;
    form.show(store.identityOf(site.name), siteFields(site, state.antennas), store.isOpen);
  });
  return form;
}
