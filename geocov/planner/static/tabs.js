// The side panel's tabs.

import { byId } from "./webmap/dom.js";

export function showTab(name) {
  for (const tab of byId("tabs").children) {
    const panel = byId(tab.getAttribute("aria-controls"));
    panel.hidden = panel.id !== name;
    tab.setAttribute("aria-selected", !panel.hidden);
  }
  byId("tabs").dispatchEvent(new Event("tabshown"));
}

export function startTabs() {
  for (const tab of byId("tabs").children) tab.addEventListener("click", () => showTab(tab.getAttribute("aria-controls")));
  showTab("sites");
}
