// The sites on the map: choosing, dragging and placing them.

import { element } from "./webmap/dom.js";
import { unwrap } from "./webmap/frame.js";
import { sentence } from "./words.js";

/** To about a metre, so that the saved study stays easy to read. */
export const placeOf = ({ lat, lng }) => ({ lat: Number(lat.toFixed(5)), lon: Number(unwrap(lng, 0).toFixed(5)) });

export class SiteMarkers {
  /** `onChoose` is called when the user takes up a site. */
  constructor(store, coverage, onChoose) {
    this.store = store;
    this.coverage = coverage;
    this.onChoose = onChoose;
    this.markers = new Map();
    /** While the next click places a site: {like}, the name of the one to copy, or null. */
    this.placing = null;
    this.button = element("button", { id: "add-site", onclick: () => (this.placing ? this.stopPlacing() : this.startPlacing(null)) });
    coverage.tools.append(this.button);
    this.stopPlacing();
    store.listen((state) => this.show(state));
    store.onRevision(() => coverage.leaflet.closePopup());
  }

  startPlacing(like) {
    this.placing = { like };
    this.button.textContent = "Click map…";
    this.button.setAttribute("aria-pressed", true);
    this.coverage.leaflet.getContainer().scrollIntoView({ block: "nearest" });
    document.dispatchEvent(new Event("placing"));
  }

  stopPlacing() {
    this.placing = null;
    this.button.textContent = "Add a site";
    this.button.setAttribute("aria-pressed", false);
    document.dispatchEvent(new Event("placing"));
  }

  async place(position) {
    const { like } = this.placing;
    const place = placeOf(position);
    this.stopPlacing();
    this.onChoose();
    this.refuse(place, await this.store.addSite(place, like));
  }

  /** At the place where a site could not go. */
  refuse(place, message) {
    if (!message) return;
    const text = element("p", { id: "map-refusal", className: "refusal", role: "alert" }, sentence(message));
    L.popup({ maxWidth: 260 }).setLatLng(this.coverage.at(place)).setContent(text).openOn(this.coverage.leaflet);
  }

  show({ sites, proposal }) {
    const names = new Set(sites.map((site) => site.name));
    for (const [name, marker] of this.markers) {
      if (names.has(name)) continue;
      this.coverage.sites.remove(name);
      this.markers.delete(name);
    }
    for (const site of sites) {
      const marker = this.markers.get(site.name) ?? this.add(site);
      if (marker.isHeld) continue;
      if (!this.store.pending) marker.setLatLng(this.coverage.at(site));
      const isSelected = site.name === this.store.selected;
      const states = [isSelected && "selected", !site.enabled && "off", proposal?.sites.includes(site.name) && "proposed"];
      this.coverage.sites.set(site, marker, states.filter(Boolean));
      if (this.store.isOpen) marker.dragging.enable();
      else marker.dragging.disable();
    }
    this.button.disabled = !this.store.isOpen;
    this.coverage.landmarks = sites.filter((site) => site.role === "server");
    this.coverage.sites.refresh();
  }

  add(site) {
    const map = this.coverage.leaflet;
    const marker = L.marker(this.coverage.at(site), { icon: L.divIcon(), draggable: true, autoPan: true, keyboard: false });
    const choose = () => {
      this.store.select(site.name);
      this.onChoose();
    };
    marker.on("click", () => (this.placing ? this.place(marker.getLatLng()) : choose()));
    marker.on("dragstart", () => {
      marker.isHeld = true;
      map.closePopup();
    });
    marker.on("dragend", async () => {
      const place = placeOf(marker.getLatLng());
      const answer = this.store.changeSite(site.name, place);
      marker.isHeld = false;
      // Leaflet is still ending the drag, and a new icon now would upset it.
      setTimeout(choose);
      this.refuse(place, await answer);
    });
    this.markers.set(site.name, marker.addTo(map));
    return marker;
  }
}
