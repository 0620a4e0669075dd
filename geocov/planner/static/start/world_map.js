// The map on which a first site is placed. It needs no network: it has towns, a graticule and a scale.

import { get, post } from "../server.js";
import { checkbox, element } from "../webmap/dom.js";
import { boxAround } from "../webmap/label_space.js";
import { ScaleBar } from "../webmap/scale_bar.js";
import { TownLabels } from "../webmap/town_labels.js";
import { degreesText, Graticule } from "./graticule.js";
import { part } from "./parts.js";
import { townDots } from "./town_dots.js";

const WORLD = L.latLngBounds([-48, -130], [66, 178]);
/** Further out, a click is too rough to be a site, and zooms in instead. */
const PLACING_ZOOM = 7;
/** Of the map's width. More names would hide the continents. */
const PIXELS_A_WORLD_CITY = 9;
const MOST_CIRCLES = 100;
const AREA = { color: "#01665e", weight: 1.5, fillOpacity: 0.07, interactive: false };
const TERRAIN = { color: "#8b7a50", weight: 1, dashArray: "5 4", fillColor: "#d8c9a0", fillOpacity: 0.22, interactive: false };
const VIEW_KEPT_AS = `view ${location.pathname}`;

export class WorldMap {
  /** @param {import("./choices.js").Choices} choices */
  constructor(choices) {
    this.choices = choices;
    this.map = L.map(part("start-map"), {
      attributionControl: false,
      minZoom: 0,
      maxZoom: 17,
      zoomSnap: 0.25,
      worldCopyJump: true,
      maxBounds: [[-88, -Infinity], [88, Infinity]],
    });
    const { map } = this;
    const view = JSON.parse(sessionStorage.getItem(VIEW_KEPT_AS) ?? "null");
    if (view) map.setView(view.centre, view.zoom);
    else map.fitBounds(WORLD);
    new Graticule(map);
    this.drawn = L.featureGroup().addTo(map);
    this.marker = L.marker([0, 0], { icon: markIcon("placed"), draggable: true, keyboard: false, autoPan: true });
    this.towns = new TownLabels(map, (bounds) => this.townsWithin(bounds), (space) => this.reserve(space));
    this.dots = L.layerGroup().addTo(map);
    this.scale = new ScaleBar(map);
    /** What is said of the base map, in place of the hint. */
    this.notice = "";
    this.drawnFrom = "";
    this.isDragging = false;
    part("world-foot").prepend(this.scale.root);
    part("world-foot").append(...this.baseMapSwitch(), element("span", { className: "credit" }, choices.setting.credit));
    new ResizeObserver(() => map.invalidateSize()).observe(map.getContainer());
    this.listenToUser();
    choices.listen(() => this.draw());
  }

  async addTownDots() {
    const positions = await (await fetch("starting/town-positions")).arrayBuffer();
    this.dots.addLayer(townDots(new Float32Array(positions)));
  }

  /** @param {import("../webmap/town_labels.js").Bounds} bounds */
  async townsWithin({ south, west, north, east }) {
    const { places } = await get(`starting/towns?south=${south}&west=${west}&north=${north}&east=${east}`);
    const isWholeWorld = east - west > 200;
    return isWholeWorld ? places.slice(0, this.map.getSize().x / PIXELS_A_WORLD_CITY) : places;
  }

  /**
   * Keep the towns' names off the sites, and off all that lies over the map.
   * @param {import("../webmap/label_space.js").LabelSpace} space
   */
  reserve(space) {
    for (const position of this.positions()) space.takeForMark(boxAround(this.map.latLngToContainerPoint(position), 10));
    const corner = this.map.getContainer().getBoundingClientRect();
    for (const over of document.querySelectorAll("#map-hint, .leaflet-control, .graticule-name")) {
      const { left, top, width, height } = over.getBoundingClientRect();
      space.take({ left: left - corner.left, top: top - corner.top, width, height });
    }
  }

  listenToUser() {
    const { map } = this;
    const container = map.getContainer();
    map.on("click", ({ latlng }) => this.choose(latlng));
    this.marker.on("dragstart", () => (this.isDragging = true));
    this.marker.on("dragend", () => {
      this.isDragging = false;
      this.place(this.marker.getLatLng());
    });
    container.addEventListener("keydown", (event) => {
      if (event.target !== container || !["Enter", " "].includes(event.key)) return;
      event.preventDefault();
      this.choose(map.getCenter());
    });
    for (const name of ["focus", "blur", "keyup"]) container.addEventListener(name, () => this.showHint());
    map.on("mousemove", ({ latlng }) => {
      part("pointer").textContent = `${degreesText(latlng.lat, "NS", 3)}, ${degreesText(latlng.lng, "EW", 3)}`;
    });
    map.on("moveend", () => {
      sessionStorage.setItem(VIEW_KEPT_AS, JSON.stringify({ centre: map.getCenter(), zoom: map.getZoom() }));
      this.draw();
    });
  }

  /** @param {L.LatLng} position */
  choose(position) {
    if (this.choices.chosen.table) return;
    const zoom = this.map.getZoom();
    if (zoom < PLACING_ZOOM) this.map.setView(position, zoom < 4 ? 5 : 8.5);
    else this.place(position);
  }

  /** @param {L.LatLng} position */
  place(position) {
    const { lat, lng } = position.wrap();
    this.choices.change({ site: { lat: Number(lat.toFixed(5)), lon: Number(lng.toFixed(5)), name: "" } });
  }

  /**
   * In the copy of the world that is in view.
   * @param {number} lat
   * @param {number} lon
   */
  at(lat, lon) {
    return L.latLng(lat, lon - 360 * Math.round((lon - this.map.getCenter().lng) / 360));
  }

  /** Of the table's sites, or of the one that was placed. */
  positions() {
    const { site, table } = this.choices.chosen;
    const sites = table ? this.choices.preview.sites : site ? [site] : [];
    return sites.map(({ lat, lon }) => this.at(lat, lon));
  }

  /** Bring the area into view; or, with no site yet, the user's terrain. */
  showSites() {
    const { area, terrain_outlines: outlines } = this.choices.preview;
    const [first] = this.positions();
    if (first) this.map.panTo(first.wrap(), { animate: false });
    const sideM = 2000 * (area?.radius_km ?? 5);
    const bounds = L.latLngBounds(first ? [] : outlines.flat());
    for (const position of this.positions()) bounds.extend(position.toBounds(sideM));
    if (area?.bounds) bounds.extend(this.boundsOf(area.bounds));
    if (bounds.isValid()) this.map.fitBounds(bounds.pad(0.12), { animate: false });
  }

  /** @param {number[]} bounds West, south, east and north. */
  boundsOf([west, south, east, north]) {
    return L.latLngBounds(this.at(south, west), this.at(north, east));
  }

  draw() {
    const { site, table, units } = this.choices.chosen;
    const positions = this.positions();
    const { area, sites, terrain_outlines: outlines } = this.choices.preview;
    const wanted = JSON.stringify([positions, area, sites, outlines]);
    if (wanted !== this.drawnFrom) this.drawStudy(positions);
    this.drawnFrom = wanted;
    if (table || !site) this.marker.remove();
    else if (!this.isDragging) this.marker.setLatLng(positions[0]).addTo(this.map);
    this.scale.show(units);
    this.showHint();
  }

  /**
   * The user's terrain, the area, and a table's sites.
   * @param {L.LatLng[]} positions
   */
  drawStudy(positions) {
    const { table } = this.choices.chosen;
    const { area, sites, terrain_outlines: outlines } = this.choices.preview;
    const layers = /** @type {L.Layer[]} */ (outlines.map((corners) => L.polygon(corners, TERRAIN)));
    if (area?.bounds) layers.push(L.rectangle(this.boundsOf(area.bounds), AREA));
    if (area?.radius_km && positions.length <= MOST_CIRCLES) {
      const fainter = positions.length > 1 && { opacity: 0.3, fillOpacity: 0.25 / (positions.length + 2) };
      const style = { ...AREA, ...fainter, radius: 1000 * area.radius_km };
      const centres = positions.filter((_, index) => !table || sites[index].role === "server");
      layers.push(...centres.map((centre) => L.circle(centre, style)));
    }
    if (table) layers.push(...sites.map(({ name, role }, index) => L.marker(positions[index], { icon: markIcon(role), title: name, keyboard: false })));
    this.drawn.clearLayers();
    for (const layer of layers) this.drawn.addLayer(layer);
  }

  showHint() {
    const { site, table } = this.choices.chosen;
    const isClose = this.map.getZoom() >= PLACING_ZOOM;
    const click = matchMedia("(pointer: coarse)").matches ? "Tap" : "Click";
    let hint = isClose ? `${click} where the site is` : `${click} to zoom in on your region`;
    if (isClose && site) hint = `${click} or drag to move the site`;
    if (this.map.getContainer().matches(":focus-visible")) hint = `Arrow keys move the map, and Enter ${isClose ? "puts the site here" : "zooms in"}`;
    if (table) hint = "You can move and add sites once the map is made";
    part("map-hint").textContent = this.notice || hint;
    this.towns.layOut();
  }

  /** The page may fetch tiles only once the server has been asked for them, and it has loaded again. */
  baseMapSwitch() {
    const source = this.choices.setting.tiles;
    if (!source) {
      const allow = () => post("starting/base-map", { is_wanted: true }).then(() => location.reload());
      return [checkbox("base-map", "Street map (online)", false, allow)];
    }
    const tiles = L.tileLayer(source.url, { referrerPolicy: "origin" });
    /** @param {string} notice */
    const say = (notice) => {
      this.notice = notice;
      this.showHint();
    };
    /** @param {boolean} isShown The towns' own names give way, as the tiles have theirs. */
    const showTowns = (isShown) => {
      this.towns.show(isShown);
      if (isShown) this.dots.addTo(this.map);
      else this.dots.remove();
    };
    tiles.on("tileload", () => this.notice || showTowns(false));
    tiles.on("loading", () => say(""));
    tiles.on("tileerror", () => {
      say("The base map did not load, so towns are shown");
      showTowns(true);
    });
    tiles.addTo(this.map);
    /** @param {boolean} isShown */
    const show = (isShown) => {
      post("starting/base-map", { is_wanted: isShown });
      say("");
      showTowns(true);
      if (isShown) tiles.addTo(this.map);
      else tiles.remove();
    };
    return [checkbox("base-map", "Base map", true, show), element("span", { className: "credit" }, source.credit)];
  }
}

/** @param {string} kind */
const markIcon = (kind) => L.divIcon({ html: element("i", { className: "mark" }), className: `site ${kind}`, iconSize: [32, 32] });
