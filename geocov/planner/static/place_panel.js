// One place explained: its profile and budget, and the level from each site.

import { profileChart } from "./profile_chart.js";
import { latestOnly, post } from "./server.js";
import { byId, element } from "./webmap/dom.js";
import { fixed, sentence, signed } from "./words.js";

export class PlacePanel {
  constructor(store, coverage) {
    this.store = store;
    this.coverage = coverage;
    /** {lat, lon, site}, where a site of null is the best server. */
    this.question = null;
    this.drawn = L.layerGroup().addTo(coverage.leaflet);
    this.refresh = latestOnly(() => this.ask());
    this.clear();
    let picture = null;
    let subscriber = store.receiver.subscriber;
    store.listen(({ map }) => {
      const hasNewMap = map.picture !== picture && map.stage === "final";
      if (!hasNewMap && subscriber === store.receiver.subscriber) return;
      picture = map.picture;
      subscriber = store.receiver.subscriber;
      this.refresh();
    });
  }

  explain(place, site = null) {
    this.question = { ...place, site };
    this.refresh();
  }

  clear() {
    this.question = null;
    this.drawn.clearLayers();
    byId("place").replaceChildren(element("p", { className: "advice" }, "Click the map for a place's profile and budget, and the level from each site."));
  }

  async ask() {
    const question = this.question;
    if (!question) return;
    const siteNamed = (name) => this.store.state.sites.find((site) => site.name === name && site.enabled);
    if (!siteNamed(question.site)) question.site = null;
    const { subscriber, title: whom } = this.store.receiver;
    let answer = null;
    let parts;
    try {
      answer = await post("place", { ...question, subscriber });
      parts = [whom && element("p", { id: "place-for", className: "small" }, whom), ...this.explanation(answer)];
    } catch (error) {
      parts = [element("p", { className: "refusal", role: "alert" }, sentence(error.message))];
    }
    if (question !== this.question) return;
    const title = element("h2", {}, `${question.lat.toFixed(5)}, ${question.lon.toFixed(5)}`);
    const close = element("button", { onclick: () => this.clear() }, "Clear");
    byId("place").replaceChildren(element("div", { className: "editor-head" }, title, close), ...parts.filter(Boolean));
    this.draw(question, answer && siteNamed(answer.site));
  }

  draw(place, site) {
    const here = this.coverage.at(place);
    this.drawn.clearLayers();
    for (const [color, weight] of site ? [["white", 4], ["#1d2528", 1.5]] : []) {
      this.drawn.addLayer(L.polyline([this.coverage.at(site), here], { color, weight, interactive: false }));
    }
    this.drawn.addLayer(L.circleMarker(here, { radius: 5, color: "#1d2528", weight: 2, fillColor: "white", fillOpacity: 1, interactive: false }));
  }

  explanation(answer) {
    const row = (...cells) => element("tr", {}, cells.map((cell, column) => element(column ? "td" : "th", {}, cell)));
    const levelRow = ({ site, level_dbm, interferes }) => {
      const name = element("button", { className: "plain", onclick: () => this.explain(this.question, site) }, site);
      const part = interferes ? "interferes" : site === answer.best_server ? "best server" : "";
      return Object.assign(row(name, part, `${fixed(level_dbm)} dBm`), { className: site === answer.site ? "selected" : "" });
    };
    const sight = answer.line_of_sight ? "in sight" : "out of sight";
    const isRadial = this.store.state.settings.model.method === "radial";
    return [
      answer.verdict && element("p", { id: "cause", className: answer.served ? "served" : "unserved" }, answer.verdict),
      verdict(answer),
      element("h3", {}, `From ${answer.site}: ${answer.distance} at ${fixed(answer.azimuth_deg, 0)}°, ${sight}`),
      profileChart(answer.profile, answer.line_of_sight),
      element(
        "table",
        { id: "budget" },
        answer.budget.map((line) => row(line.item, line.change_db === null ? "" : signed(line.change_db), `${fixed(line.level_dbm)} dBm`)),
      ),
      element("h3", {}, "Level from each site"),
      element("table", { id: "levels" }, answer.levels.map(levelRow), row("Noise", "", `${fixed(answer.noise_dbm)} dBm`)),
      isRadial && element("p", { className: "small" }, "This is the exact path. The radial map can differ at a shadow's edge."),
    ];
  }
}

function verdict(answer) {
  if (answer.reliability === null) return null;
  const figure = (label, value, detail) => element("div", {}, element("dt", {}, label), element("dd", {}, value, element("small", {}, detail)));
  return element(
    "dl",
    { id: "verdict", className: "figures" },
    answer.directions.map(({ label, text, expected }) => figure(label, text, expected && `${expected} expected`)),
    figure("C/(I+N)", `${fixed(answer.cinr_db)} dB`, `needs ${fixed(answer.required_cinr_db)}`),
    figure("Margin", answer.margin_db === null ? "–" : `${signed(answer.margin_db)} dB`, "at the target"),
  );
}
