// The table of sites, each with its switch.

import { mastDetails } from "./mast_details.js";
import { isUsingKeyboard } from "./prompt.js";
import { byId, element } from "./webmap/dom.js";
import { fixed, sentence } from "./words.js";

const STEPS = { ArrowUp: "previousElementSibling", ArrowDown: "nextElementSibling" };

/**
 * `onChoose` is given the site whose row is pressed. Returns a function that puts the focus on the
 * row that has the place of the last selected one.
 */
export function siteList(store, onChoose) {
  const headings = ["Site", "MHz", "Served"].map((text, column) => element(column ? "td" : "th", {}, text));
  const body = element("tbody");
  byId("site-list").append(element("thead", {}, element("tr", {}, headings)), body);
  /** By each site's identity, so that a row outlasts a renaming, and a click on it is not lost. */
  let rows = new Map();
  let selected = null;
  let selectedPlace = 0;
  body.addEventListener("keydown", (event) => {
    const next = event.target.closest("tr")[STEPS[event.key]];
    if (!next) return;
    event.preventDefault();
    next.querySelector(event.target.tagName).focus();
  });

  function rowOf(site) {
    const onOff = element("input", { type: "checkbox" });
    const refusal = element("p", { className: "refusal", role: "alert" });
    onOff.addEventListener("change", async () => {
      const refused = await store.changeSite(site.name, { enabled: onOff.checked });
      refusal.textContent = refused && sentence(refused);
    });
    const name = element("button", { className: "plain" });
    const row = element("tr", {}, element("th", {}, element("div", {}, onOff, name), element("small"), refusal), element("td"), element("td"));
    row.addEventListener("click", (event) => {
      if (event.target === onOff) return;
      store.select(site.name);
      if (store.site) onChoose(store.site);
      if (isUsingKeyboard() && event.detail === 0) byId("site-title").focus();
    });
    return row;
  }

  store.onRevision(() => body.querySelectorAll(".refusal").forEach((refusal) => (refusal.textContent = "")));
  store.listen(({ sites, area_unit: areaUnit }) => {
    headings[2].textContent = `Served ${areaUnit}`;
    headings[2].title = `By talk-out. ${store.receiver.title}`;
    const served = new Map(store.receiver.served);
    // The state may tell of a new name before the answer does, which says whose name it is.
    if (store.pending && sites.some((site) => !rows.has(store.identityOf(site.name)))) return;
    const identities = sites.map((site) => store.identityOf(site.name));
    rows = new Map(identities.map((site) => [site, rows.get(site) ?? rowOf(site)]));
    const wanted = [...rows.values()];
    // A row that stays is left in the page, so that it keeps the focus.
    for (const row of [...body.children]) if (!wanted.includes(row)) row.remove();
    wanted.forEach((row, index) => row === body.children[index] || body.insertBefore(row, body.children[index] ?? null));
    const details = mastDetails(sites);
    sites.forEach((site, index) => {
      const row = body.children[index];
      const name = row.querySelector("button");
      if (name.textContent !== site.name) name.textContent = site.name;
      const detail = row.querySelector("small");
      if (detail.textContent !== details[index]) detail.textContent = details[index];
      const onOff = row.querySelector("input");
      onOff.setAttribute("aria-label", `${site.name} is switched on`);
      if (!store.pending) onOff.checked = site.enabled;
      onOff.disabled = !store.isOpen;
      row.classList.toggle("off", !site.enabled);
      row.classList.toggle("selected", site.name === store.selected);
      row.cells[1].textContent = site.frequency_mhz;
      row.cells[2].textContent = !site.enabled ? "off" : site.role === "server" ? fixed(served.get(site.name), 0) : site.role;
      if (site.name === store.selected) selectedPlace = index;
      if (site.name === store.selected && selected !== site.name) keepInList(row);
    });
    selected = store.selected;
  });
  return () => body.children[Math.min(selectedPlace, body.children.length - 1)]?.querySelector("button").focus();
}

/** Scroll the list, and not the page. */
function keepInList(row) {
  const list = row.closest(".site-list");
  const highest = row.offsetTop - list.querySelector("thead").offsetHeight;
  const lowest = row.offsetTop + row.offsetHeight - list.clientHeight;
  list.scrollTop = Math.min(Math.max(list.scrollTop, lowest), highest);
}
