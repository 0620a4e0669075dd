// One place explained: first the map's own cell, and then the path to the very spot.

import { levelTable } from "./level_table.js";
import { PointerValue } from "./pointer_value.js";
import { profileChart } from "./profile_chart.js";
import { latestOnly, post } from "./server.js";
import { DemandPoints } from "./webmap/demand_points.js";
import { byId, element } from "./webmap/dom.js";
import { PlaceMark } from "./webmap/place_mark.js";
import { fixed, sentence, signed } from "./words.js";

const INK = "#1d2528";

export class PlacePanel {
  constructor(store, coverage) {
    this.store = store;
    this.coverage = coverage;
    /** {lat, lon, site}, where a site of null is the best server. */
    this.question = null;
    this.showsAllLevels = false;
    this.mark = new PlaceMark(coverage.leaflet);
    this.drawn = L.layerGroup().addTo(coverage.leaflet);
    this.pointerValue = new PointerValue(store, coverage);
    this.answer = element("div", { id: "place-answer" });
    const demandList = element("div", { id: "demand" });
    this.demandSection = element("div", { hidden: true }, element("h3", {}, "The demand’s points"), demandList);
    this.demand = new DemandPoints(coverage, demandList, (place) => this.goTo(place));
    byId("place").replaceChildren(this.answer, this.demandSection);
    this.refresh = latestOnly(() => this.ask());
    const refreshDemand = latestOnly(() => this.askOfDemand());
    this.clear();
    let picture = null;
    let subscriber = store.receiver.subscriber;
    store.listen(({ map }) => {
      const hasNewMap = map.picture !== picture && map.stage === "final";
      if (!hasNewMap && subscriber === store.receiver.subscriber) return;
      picture = map.picture;
      subscriber = store.receiver.subscriber;
      this.refresh();
      if (map.has_demand_points) refreshDemand();
      else this.showDemand(null);
    });
  }

  /** The place is marked at once, though its answer takes a moment. */
  explain(place, site = null) {
    this.question = { lat: place.lat, lon: place.lon, site };
    this.drawn.clearLayers();
    this.mark.show(this.coverage.at(place));
    this.refresh();
  }

  goTo(place) {
    this.coverage.leaflet.panInside(this.coverage.at(place), { padding: [30, 30], animate: false });
    this.explain(place);
    this.answer.scrollIntoView({ block: "nearest" });
  }

  clear() {
    this.question = null;
    this.mark.hide();
    this.drawn.clearLayers();
    this.answer.replaceChildren(element("p", { className: "advice" }, "Click the map to learn whether a place is served, and why not."));
  }

  async askOfDemand() {
    const answer = await post("demand", { subscriber: this.store.receiver.subscriber }).catch(() => null);
    this.showDemand(answer?.demand ?? null);
  }

  showDemand(demand) {
    this.demand.show(demand);
    this.demandSection.hidden = !demand;
  }

  async ask() {
    const question = this.question;
    if (!question) return;
    if (!this.siteNamed(question.site)) question.site = null;
    const { subscriber, title: whom } = this.store.receiver;
    const { lat, lon } = question;
    const asked = await Promise.allSettled([post("cell", { lat, lon, subscriber }), post("place", { ...question, subscriber })]);
    if (question !== this.question) return;
    const cell = asked[0].value?.cell ?? null;
    const spot = asked[1].value ?? null;
    const refusal = asked.find((each) => each.reason)?.reason.message;
    this.show({ whom, cell, spot, refusal });
    this.draw(question, cell, spot && this.siteNamed(spot.site));
  }

  siteNamed(name) {
    return this.store.state.sites.find((site) => site.name === name && site.enabled);
  }

  show(answers) {
    const { whom, cell, spot, refusal } = answers;
    const title = element("h2", {}, `${this.question.lat.toFixed(5)}, ${this.question.lon.toFixed(5)}`);
    const close = element("button", { onclick: () => this.clear() }, "Clear");
    const levels = levelTable(cell, spot, {
      showsAll: this.showsAllLevels,
      onChoice: (site) => this.explain(this.question, site),
      onShowAll: () => {
        this.showsAllLevels = true;
        this.show(answers);
      },
    });
    const parts = [
      element("div", { className: "editor-head" }, title, close),
      whom && element("p", { id: "place-for", className: "small" }, whom),
      ...(cell ? cellParts(cell) : []),
      ...(spot && !cell ? spotVerdictParts(spot) : []),
      refusal && element("p", { className: "refusal", role: "alert" }, sentence(refusal)),
      ...levels,
      ...(spot ? pathParts(spot, cell, this.store.state.settings.model.method === "radial") : []),
    ];
    this.answer.replaceChildren(...parts.filter(Boolean));
  }

  draw(place, cell, site) {
    const at = (position) => this.coverage.at(position);
    const corners = cell?.corners.map(([lat, lon]) => at({ lat, lon }));
    this.drawn.clearLayers();
    for (const [color, weight] of [["white", 4], [INK, 1.5]]) {
      const style = { color, weight, fill: false, interactive: false };
      if (site) this.drawn.addLayer(L.polyline([at(site), at(place)], style));
      if (cell) this.drawn.addLayer(L.polygon(corners, style));
    }
  }
}

const causeLine = (text, isServed) => element("p", { id: "cause", className: isServed ? "served" : "unserved" }, text);

function figureList(figures) {
  const figure = ({ label, text, detail }) => element("div", {}, element("dt", {}, label), element("dd", {}, text, element("small", {}, detail)));
  return element("dl", { id: "verdict", className: "figures" }, figures.map(figure));
}

function cellParts(cell) {
  const which = element("p", { className: "small" }, `The map’s cell of ${cell.size}, judged at its centre`);
  return [which, causeLine(cell.sentence, cell.served), figureList(cell.figures)];
}

/** For a place that has no cell. */
function spotVerdictParts(spot) {
  const outside = element("p", { className: "small" }, "Outside the study’s area");
  if (!spot.verdict) return [outside];
  const figures = [
    ...spot.directions.map(({ label, text, expected }) => ({ label, text, detail: expected && `${expected} expected` })),
    { label: "Signal", text: `${fixed(spot.signal_dbm)} dBm`, detail: "with any group’s" },
    { label: "C/(I+N)", text: `${fixed(spot.cinr_db)} dB`, detail: `needs ${fixed(spot.required_cinr_db)}` },
    { label: "Margin", text: spot.margin_db === null ? "–" : `${signed(spot.margin_db)} dB`, detail: "at the target" },
  ];
  return [outside, causeLine(spot.verdict, spot.served), figureList(figures)];
}

function pathParts(spot, cell, isRadial) {
  const row = (...cells) => element("tr", {}, cells.map((text, column) => element(column ? "td" : "th", {}, text)));
  const lines = spot.budget.map((line) => row(line.item, line.change_db === null ? "" : signed(line.change_db), `${fixed(line.level_dbm)} dBm`));
  const sight = spot.line_of_sight ? "in sight" : "out of sight";
  const isBest = spot.site === spot.best_server;
  const why = isRadial ? "This is the exact path, where the map follows radials." : "The ground can differ within one cell.";
  const differs = isBest && cell && spot.served !== cell.served;
  return [
    element("h3", {}, `From ${spot.site} to the very spot: ${spot.distance} at ${fixed(spot.azimuth_deg, 0)}°, ${sight}`),
    cell && spot.verdict && element("p", { id: "spot-verdict", className: "small" }, isBest ? "" : "Listening to this site alone. ", spot.verdict, differs && ` ${why}`),
    profileChart(spot.profile, spot.line_of_sight),
    element("table", { id: "budget" }, lines),
  ];
}
