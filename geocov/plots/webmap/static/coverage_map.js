// The map of the report and of the planner, with its controls above and below it.

import { addBaseMap } from "./base_map.js";
import { checkbox, element } from "./dom.js";
import { unwrap } from "./frame.js";
import { legendOf } from "./legend.js";
import { addOverlay } from "./overlays.js";
import { paintGround, paintLayer, sampleGround } from "./painting.js";
import { crsFor, positionText } from "./projection.js";
import { ScaleBar } from "./scale_bar.js";
import { ScreenCanvas, viewOf } from "./screen_canvas.js";
import { SubscriberMenu } from "./subscriber_menu.js";

const FIT_MARGIN_PIXELS = 16;
const REPAINT_WHILE_MOVING_MS = 200;

export class CoverageMap {
  /**
   * `scene` is what scene_of() in scene.py gives, and `ground` is {frame, shade}.
   * `onChoice` is given the subscriber, or null, and the name of the layer that the reader chooses.
   */
  constructor(holder, scene, ground, onChoice) {
    this.look = scene.look;
    this.ground = ground;
    this.opacity = scene.look.opacity;
    this.fadesUnserved = true;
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
    holder.classList.add("coverage-map");
    holder.replaceChildren(head, this.caption, window, this.legend, foot, this.notice);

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
    foot.append(this.scaleBar.root, this.pointerPosition(), ...this.switches(scene));
    this.leaflet.on("moveend", () => this.repaintAll());
    this.leaflet.on("drag", L.Util.throttle(() => this.repaintAll(), REPAINT_WHILE_MOVING_MS));
    this.leaflet.on("dragstart zoomstart", () => (this.isFitted = false));
    this.fit();
    new ResizeObserver(() => this.resize()).observe(window);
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
  }

  showGround(ground) {
    this.ground = ground;
    this.repaintAll();
  }

  /** Where to put a position, on the turn of the globe that the grid is on. */
  at({ lat, lon }) {
    return L.latLng(lat, unwrap(lon, this.ground.frame.centre[1]));
  }

  fit() {
    const map = this.leaflet;
    const positions = [...this.ground.frame.rim, ...this.landmarks.map((place) => this.at(place))];
    const box = L.bounds(positions.map((position) => map.project(position, 0)));
    const room = map.getSize().subtract([2 * FIT_MARGIN_PIXELS, 2 * FIT_MARGIN_PIXELS]);
    const scale = Math.max(Math.min(room.x / box.getSize().x, room.y / box.getSize().y), 1);
    map.setView(map.unproject(box.getCenter(), 0), Math.log2(scale), { animate: false });
    this.isFitted = true;
  }

  resize() {
    const before = this.leaflet.getSize();
    this.leaflet.invalidateSize({ animate: false });
    if (this.isFitted && !before.equals(this.leaflet.getSize())) this.fit();
  }

  repaintAll() {
    this.view = viewOf(this.leaflet);
    this.relief = sampleGround(this.ground, this.view, this.look);
    this.groundCanvas.paint(this.view, (pixels) => paintGround(pixels, this.relief, this.look));
    this.repaintLayer();
  }

  repaintLayer() {
    if (!this.layer) return;
    const { layer, view, relief, look } = this;
    const unserved = this.fadesUnserved && layer.style.fades ? look.unserved : 1;
    this.layerCanvas.paint(view, (pixels) => paintLayer(pixels, layer, view, relief, look, this.opacity, unserved));
    this.legend.replaceChildren(...legendOf(layer.style, look, unserved));
    this.fadeSwitch.firstChild.disabled = !layer.style.fades;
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
      ...scene.overlays.map((overlay, number) => addOverlay(this.leaflet, overlay, number)),
      ...(scene.base_map ? addBaseMap(this.leaflet, scene.base_map, this.ground.frame, say) : []),
    ];
  }
}
