// Puts the planner's parts together.

import { AreaDrawing } from "./area_drawing.js";
import { showBoundary } from "./boundary.js";
import { designPanel } from "./design_panel.js";
import { showFieldLevels } from "./field_levels.js";
import { figureStrip } from "./figure_strip.js";
import { isOnScreen, keepRefusalsInView } from "./in_view.js";
import { siteLinks } from "./links.js";
import { liveMap } from "./live_map.js";
import { Messages } from "./messages.js";
import { PlacePanel } from "./place_panel.js";
import { placingPrompt } from "./placing_prompt.js";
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

/** Show zooms in so far, at least. */
const SITE_ZOOM = 12;

const [{ scene, choices, subscriber }, state] = await Promise.all([get("scene"), get("state")]);
const store = new Store(state);
store.subscriber = (sessionStorage.getItem("subscriber") ?? subscriber) || null;
const coverage = await liveMap(store, scene);
const markers = new SiteMarkers(store, coverage, () => showTab("sites"));
const place = new PlacePanel(store, coverage);
const drawing = new AreaDrawing(store, coverage.leaflet);
const focusOnList = siteList(store, (site) => coverage.showSite(site.name));
const siteForm = siteEditor(store, {
  startPlacing: (like) => markers.startPlacing(like),
  zoomTo,
  onFocusLost: focusOnList,
});
const settingsForm = settingsPanel(store, choices, drawing);
const hasSite = (name) => store.state.sites.some((site) => site.name === name);
const refusedValues = new RefusedValues([siteForm, settingsForm], hasSite, (siteName) => {
  if (siteName) store.select(siteName);
  showTab(siteName ? "sites" : "settings");
});
const messages = new Messages(store, () => refusedValues.toTell());
byId("tabs").addEventListener("tabshown", () => messages.show());
placingPrompt(store, markers, coverage.leaflet);
showBoundary(store, coverage.leaflet);
figureStrip(store);
showFieldLevels(store);
keepRefusalsInView();
siteLinks(store, coverage);
designPanel(store, showPromisedMap);
startTabs();
toolbar(store, (action) => {
  if (action === "undo" || action === "redo") refusedValues.discardThoseInSight();
  else refusedValues.noteLeftOut();
  coverage.leaflet.closePopup();
  messages.act(action);
});

coverage.leaflet.on("click", ({ latlng }) => {
  if (drawing.shape) return drawing.addCorner(latlng);
  if (markers.placing) return markers.place(latlng);
  place.explain(placeOf(latlng));
  showTab("place");
});
document.addEventListener("keydown", ({ key }) => {
  if (key !== "Escape") return;
  markers.stopPlacing();
  drawing.stop();
});

function zoomTo(site) {
  const map = coverage.leaflet;
  coverage.isFitted = false;
  map.setView(coverage.at(site), Math.max(map.getZoom(), SITE_ZOOM), { animate: false });
  map.getContainer().scrollIntoView({ block: "nearest" });
  coverage.showSite(site.name);
}

/** For a promise of talk-out, a layer that the user chose, such as gains and losses, stays. */
function showPromisedMap(subscriber, layer) {
  const shown = coverage.choice.value;
  const isWanted = shown.endsWith("reliability") || layer !== "reliability";
  document.dispatchEvent(new CustomEvent("mapwanted", { detail: { subscriber, layer: isWanted ? layer : shown } }));
  coverage.leaflet.getContainer().scrollIntoView({ block: "start" });
}

// The whole of a new area is brought into view.
let fittedArea = state.mapped_area;
document.addEventListener("groundshown", () => {
  if (store.state.mapped_area === fittedArea) return;
  fittedArea = store.state.mapped_area;
  coverage.fit();
});

/** An edit that could not be mapped was taken back. Say why, as near to its cause as can be. */
function showProblem({ message, cause }) {
  if (cause.lat !== null) return isOnMap(cause) ? markers.refuse(cause, message) : messages.refuse(message);
  const [form, subject] = cause.site ? [siteForm, store.identityOf(cause.site)] : [settingsForm, STUDY];
  if (!form.refuse(subject, cause.key, message, cause.table ?? undefined)) messages.refuse(message);
}

function isOnMap(place) {
  const map = coverage.leaflet;
  const pixel = map.latLngToContainerPoint(coverage.at(place));
  return isOnScreen(map.getContainer()) && L.bounds([0, 0], map.getSize()).contains(pixel);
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
