// The map of the report and of the planner, with its controls above and below it.

import { addBaseMap } from "./base_map.js";
import { checkbox, element } from "./dom.js";
import { cellAt, unwrap } from "./frame.js";
import { boxAround } from "./label_space.js";
import { legendOf } from "./legend.js";
import { offlinePlaces, unpackSurroundings } from "./offline.js";
import { addOverlay } from "./overlays.js";
import { paintGround, paintLayer, sampleGround } from "./painting.js";
import { PlaceSearch } from "./place_search.js";
import { crsFor, positionText } from "./projection.js";
import { ScaleBar } from "./scale_bar.js";
import { ScreenCanvas, viewOf } from "./screen_canvas.js";
import { SiteMarks } from "./site_marks.js";
import { SubscriberMenu } from "./subscriber_menu.js";
import { TownLabels } from "./town_labels.js";

const MOST_DOTS_KEPT_CLEAR = 300;
const FIT_MARGIN_PIXELS = 16;
const SITE_MARGIN_PIXELS = 28;
/** A map that is shown a place is first zoomed in so far, at least. */
const PLACE_ZOOM = 11.5;
const REPAINT_WHILE_MOVING_MS = 200;

const DIMMED = 0.12;

/** With every band but one dimmed; or as it is, for a band of −1. */
function withOneStandingOut(style, band) {
  if (band < 0) return style;
  return { ...style, opacities: style.opacities.map((opacity, each) => (each === band ? opacity : DIMMED * opacity)) };
}

export class CoverageMap {
  /**
   * `scene` is what scene_of() in scene.py gives, and `ground` is {frame, shade}.
   * `onChoice` is given the subscriber, or null, and the name of the layer that the reader chooses.
   * `places` is {townsWithin, find}, for a page whose scene does not carry its towns.
   */
  constructor(holder, scene, ground, onChoice, places = offlinePlaces(scene.towns)) {
    this.look = scene.look;
    this.ground = ground;
    /** Coarser ground, out to the sites that stand beyond the area; or null. */
    this.surroundings = null;
    this.opacity = scene.look.opacity;
    this.fadesUnserved = true;
    /** The name of the server whose ground alone is shown in the layer of best servers, or null. */
    this.singledOut = null;
    /** Positions that fit() keeps in view, beside the grid. */
    this.landmarks = [];

    this.subscriber = null;
    this.subscribers = new SubscriberMenu((subscriber) => onChoice(subscriber, this.choice.value));
    this.choice = element("select", { id: "layer", "aria-label": "Layer", onchange: () => onChoice(this.subscriber, this.choice.value) });
    this.caption = element("p", { id: "caption" });
    this.tools = element("span", { className: "map-tools" });
    this.legend = element("div", { id: "legend" });
    this.notice = element("p", { id: "map-notice", role: "status" });
    const window = element("div", { id: "map" });
    const foot = element("div", { className: "map-foot" });
    const head = element("div", { className: "map-head" }, this.subscribers.root, this.choice, this.tools, this.zoomButtons());
    this.search = new PlaceSearch(places.find, (place) => this.showPlace(place), places.nothingFound);
    /** For the keys to what is drawn over the layer. */
    this.keys = element("div", { className: "map-keys" });
    this.credit = element("span", { id: "places-credit" }, scene.places_credit);
    window.append(this.credit);
    holder.classList.add("coverage-map");
    holder.replaceChildren(element("div", { className: "map-top" }, head, this.search.root), this.caption, window, this.legend, this.keys, foot, this.notice);

    this.leaflet = L.map(window, {
      crs: crsFor(ground.frame),
      zoomControl: false,
      attributionControl: false,
      zoomAnimation: false,
      zoomSnap: 0,
      zoomDelta: 0.75,
      minZoom: 2,
      maxZoom: 21,
      trackResize: false,
    });
    this.groundCanvas = new ScreenCanvas(this.leaflet, "ground", 150);
    this.layerCanvas = new ScreenCanvas(this.leaflet, "layer", 250);
    this.scaleBar = new ScaleBar(this.leaflet);
    this.sites = new SiteMarks(this.leaflet, () => this.towns.layOut());
    this.towns = new TownLabels(this.leaflet, places.townsWithin, (space, nameTowns) => this.reserve(space, nameTowns), (town) => this.isNamed(town));
    this.found = L.circleMarker([0, 0], { radius: 11, color: "#1d2528", weight: 2.5, fill: false, interactive: false, className: "found" });
    foot.append(this.scaleBar.root, this.pointerPosition(), ...this.switches(scene));
    this.leaflet.on("moveend", () => this.repaintAll());
    this.leaflet.on("drag", L.Util.throttle(() => this.repaintAll(), REPAINT_WHILE_MOVING_MS));
    this.leaflet.on("layeradd layerremove", ({ layer }) => (layer instanceof L.CircleMarker || layer instanceof L.TileLayer) && this.towns.layOutSoon());
    this.leaflet.on("dragstart zoomstart", () => (this.isFitted = false));
    this.fit();
    new ResizeObserver(() => this.resize()).observe(window);
    // A page is printed as soon as it is laid out for paper, before any observer hears of it.
    matchMedia("print").addEventListener("change", () => this.resize());
    for (const name of ["beforeprint", "afterprint"]) addEventListener(name, () => this.resize());
    if (scene.surroundings) unpackSurroundings(scene.surroundings).then((unpacked) => this.showSurroundings(unpacked));
    if (scene.sites) this.showFixedSites(scene.sites);
  }

  /** Sites that no one edits, as offline.py lists them. */
  showFixedSites(sites) {
    for (const site of sites) {
      const marker = L.marker(this.at(site), { icon: L.divIcon(), keyboard: false }).addTo(this.leaflet);
      marker.on("click", () => this.sites.pick(site.name));
      this.sites.set(site, marker);
    }
    this.landmarks = sites.filter((site) => site.role === "server");
    this.fit();
  }

  /** Names would float on blank white beside the ground. Away from it, they are all there is. */
  isNamed({ lat, lon }) {
    if (!this.isOnGround(this.leaflet.getCenter()) || this.leaflet.getPane("tilePane").firstChild) return true;
    return this.isOnGround({ lat, lng: lon });
  }

  isOnGround({ lat, lng }) {
    return cellAt((this.surroundings ?? this.ground).frame, lat, lng) >= 0;
  }

  /** The credit, the dots of points and the sites come before towns. */
  reserve(space, nameTowns) {
    const { offsetLeft: left, offsetTop: top, offsetWidth: width, offsetHeight: height } = this.credit;
    space.take({ left, top, width, height });
    const dots = [];
    this.leaflet.eachLayer((layer) => layer instanceof L.CircleMarker && dots.push(layer));
    for (const dot of dots.length <= MOST_DOTS_KEPT_CLEAR ? dots : []) {
      space.takeForMark(boxAround(this.leaflet.latLngToContainerPoint(dot.getLatLng()), dot.getRadius() + 1));
    }
    this.sites.layOut(space, nameTowns);
  }

  /** Go to a place that was searched for, ring it, and ask of it as a click there would. */
  showPlace(place) {
    const map = this.leaflet;
    const latlng = this.at(place);
    this.isFitted = false;
    map.setView(latlng, Math.max(map.getZoom(), PLACE_ZOOM), { animate: false });
    this.found.setLatLng(latlng).addTo(map);
    const isOnMap = cellAt(this.ground.frame, place.lat, place.lon) >= 0;
    if (isOnMap) map.fire("click", { latlng, containerPoint: map.latLngToContainerPoint(latlng), layerPoint: map.latLngToLayerPoint(latlng) });
    this.search.message.textContent = isOnMap ? "" : "That is outside the study's area. Fit goes back to it.";
    map.once("click", () => this.found.remove());
  }

  /** Bring a site into view, if it is not, and make it stand out. */
  showSite(name) {
    const marker = this.sites.markerOf(name);
    if (!marker) return;
    const map = this.leaflet;
    if (!map.getBounds().contains(marker.getLatLng())) {
      this.isFitted = false;
      map.panTo(marker.getLatLng(), { animate: false });
    }
    this.sites.flash(name);
  }

  /** `units` is the study's key of that name. */
  showUnits(units) {
    this.scaleBar.show(units);
  }

  /** Receivers are {subscriber, title}. */
  offerSubscribers(receivers, chosen) {
    this.subscriber = chosen;
    this.subscribers.offer(receivers, chosen);
  }

  /** Layers are {name, title}. */
  offerLayers(layers, chosen) {
    const names = [...this.choice.options].map((option) => option.value);
    if (names.join() !== layers.map((layer) => layer.name).join()) {
      this.choice.replaceChildren(...layers.map((layer) => new Option(layer.title, layer.name)));
    }
    this.choice.value = chosen;
  }

  /** A layer is {frame, cells, style}; painting.js says what its cells hold. */
  showLayer(layer, caption) {
    this.caption.textContent = caption;
    this.layer = layer;
    this.repaintLayer();
    const { of_sites: isBySite, labels, colours } = layer.style;
    this.sites.fill(new Map(isBySite ? labels.map((name, band) => [name, colours[band]]) : []));
  }

  showGround(ground) {
    this.ground = ground;
    this.repaintAll();
    this.towns.layOut();
  }

  showSurroundings(surroundings) {
    this.surroundings = surroundings;
    this.repaintAll();
    this.towns.layOut();
  }

  /** Where to put a position, on the turn of the globe that the grid is on. */
  at({ lat, lon }) {
    return L.latLng(lat, unwrap(lon, this.ground.frame.centre[1]));
  }

  fit() {
    const map = this.leaflet;
    const positions = [...this.ground.frame.rim, ...this.landmarks.map((place) => this.at(place))];
    const box = L.bounds(positions.map((position) => map.project(position, 0)));
    const hasOutliers = this.landmarks.some(({ lat, lon }) => cellAt(this.ground.frame, lat, lon) < 0);
    const margin = hasOutliers ? SITE_MARGIN_PIXELS : FIT_MARGIN_PIXELS;
    const room = map.getSize().subtract([2 * margin, 2 * margin]);
    const scale = Math.max(Math.min(room.x / box.getSize().x, room.y / box.getSize().y), 1);
    map.setView(map.unproject(box.getCenter(), 0), Math.log2(scale), { animate: false });
    this.isFitted = true;
  }

  resize() {
    const before = this.leaflet.getSize();
    this.leaflet.invalidateSize({ animate: false });
    if (before.equals(this.leaflet.getSize())) return;
    if (this.isFitted) this.fit();
    else if (!this.view.size.equals(this.leaflet.getSize())) this.leaflet.fire("moveend");
  }

  repaintAll() {
    this.view = viewOf(this.leaflet);
    this.relief = sampleGround(this.ground, this.surroundings, this.view, this.look);
    this.groundCanvas.paint(this.view, (pixels) => paintGround(pixels, this.relief, this.look));
    this.repaintLayer();
  }

  repaintLayer() {
    if (!this.layer) return;
    const { layer, view, relief, look } = this;
    const unserved = this.fadesUnserved && layer.style.fades ? look.unserved : 1;
    const painted = { ...layer, style: withOneStandingOut(layer.style, layer.style.of_sites ? layer.style.labels.indexOf(this.singledOut) : -1) };
    this.layerCanvas.paint(view, (pixels) => paintLayer(pixels, painted, view, relief, look, this.opacity, unserved));
    this.fadeSwitch.firstChild.disabled = !layer.style.fades;
    const keyed = JSON.stringify([layer.style, unserved]);
    if (keyed === this.keyed) return;
    this.keyed = keyed;
    this.legend.replaceChildren(...legendOf(layer.style, look, unserved, (name) => this.singleOut(name)));
    this.markSingledOut();
  }

  /** Show one server's ground alone; or, if it is so already, every server's again. */
  singleOut(name) {
    this.singledOut = name === this.singledOut ? null : name;
    this.markSingledOut();
    this.sites.pick(this.singledOut);
    if (this.singledOut) this.showSite(name);
    this.repaintLayer();
  }

  markSingledOut() {
    for (const key of this.legend.querySelectorAll("button")) key.setAttribute("aria-pressed", key.title === this.singledOut);
  }

  zoomButtons() {
    const button = (id, text, title, onclick) => element("button", { id, title, "aria-label": title, onclick }, text);
    return element(
      "span",
      { className: "joined" },
      button("zoom-out", "−", "Zoom out", () => this.leaflet.zoomOut()),
      button("zoom-in", "+", "Zoom in", () => this.leaflet.zoomIn()),
      button("fit", "Fit", "Show the whole area", () => this.fit()),
    );
  }

  pointerPosition() {
    const position = element("span", { id: "position", title: "The pointer's latitude and longitude" }, "Point at the map");
    this.leaflet.on("mousemove click", (event) => (position.textContent = positionText(event.latlng)));
    return position;
  }

  switches(scene) {
    const slider = element("input", { id: "opacity", type: "range", min: 0, max: 1, step: 0.05, value: this.opacity });
    slider.addEventListener("input", () => {
      this.opacity = slider.valueAsNumber;
      this.repaintLayer();
    });
    this.fadeSwitch = checkbox("fade", "Fade unserved", true, (isOn) => {
      this.fadesUnserved = isOn;
      this.repaintLayer();
    });
    const say = (text) => (this.notice.textContent = text);
    return [
      element("label", { className: "tick" }, "Opacity", slider),
      this.fadeSwitch,
      checkbox("towns", "Towns", true, (isOn) => this.towns.show(isOn)),
      checkbox("site-names", "Site names", true, (isOn) => this.sites.showNames(isOn)),
      ...scene.overlays.map((overlay, number) => addOverlay(this.leaflet, overlay, number)),
      ...(scene.base_map ? addBaseMap(this.leaflet, scene.base_map, this.ground.frame, say) : []),
    ];
  }
}
