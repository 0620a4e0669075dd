// Puts the planner's parts together.

import { designPanel } from "./design_panel.js";
import { siteLinks } from "./links.js";
import { liveMap } from "./live_map.js";
import { Messages } from "./messages.js";
import { PlacePanel } from "./place_panel.js";
import { RefusedValues } from "./refused_values.js";
import { get } from "./server.js";
import { settingsPanel, STUDY } from "./settings_panel.js";
import { siteEditor } from "./site_editor.js";
import { siteList } from "./site_list.js";
import { placeOf, SiteMarkers } from "./site_markers.js";
import { Store } from "./store.js";
import { showTab, startTabs } from "./tabs.js";
import { toolbar } from "./toolbar.js";
import { byId } from "./webmap/dom.js";

const [{ scene, choices, subscriber }, state] = await Promise.all([get("scene"), get("state")]);
const store = new Store(state);
store.subscriber = (sessionStorage.getItem("subscriber") ?? subscriber) || null;
const coverage = await liveMap(store, scene);
const markers = new SiteMarkers(store, coverage, () => showTab("sites"));
const place = new PlacePanel(store, coverage);
const siteForm = siteEditor(store, (like) => markers.startPlacing(like));
const settingsForm = settingsPanel(store, choices);
const hasSite = (name) => store.state.sites.some((site) => site.name === name);
const refusedValues = new RefusedValues([siteForm, settingsForm], hasSite, (siteName) => {
  if (siteName) store.select(siteName);
  showTab(siteName ? "sites" : "settings");
});
const messages = new Messages(store, () => refusedValues.toTell());
byId("tabs").addEventListener("tabshown", () => messages.show());
siteList(store);
siteLinks(store, coverage);
designPanel(store);
startTabs();
toolbar(store, (action) => {
  if (action === "undo" || action === "redo") refusedValues.discardThoseInSight();
  else refusedValues.noteLeftOut();
  coverage.leaflet.closePopup();
  messages.act(action);
});

coverage.leaflet.on("click", ({ latlng }) => {
  if (markers.placing) return markers.place(latlng);
  place.explain(placeOf(latlng));
  showTab("place");
});
document.addEventListener("keydown", (event) => event.key === "Escape" && markers.stopPlacing());

/** An edit that could not be mapped was taken back. Say why, as near to its cause as can be. */
function showProblem({ message, cause }) {
  if (cause.lat !== null) return markers.refuse(cause, message);
  const [form, subject] = cause.site ? [siteForm, store.identityOf(cause.site)] : [settingsForm, STUDY];
  if (!form.refuse(subject, cause.key, message, cause.table ?? undefined)) messages.refuse(message);
}

// An edit that was taken back before this page was opened is old news.
let lastProblem = state.map.is_current ? state.problem?.number : null;
store.listen(({ problem }) => {
  if (!problem || problem.number === lastProblem) return;
  lastProblem = problem.number;
  showProblem(problem);
});

coverage.fit();
window.coverage = coverage;
store.followServer();
document.body.dataset.ready = "yes";
