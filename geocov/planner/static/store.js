// The server's state, the selected site, and the one queue through which both change.

import { get, post, Refusal } from "./server.js";

const RETRY_MS = 1500;

export class Store {
  constructor(state) {
    this.state = state;
    /** The name of the selected site. */
    this.selected = null;
    /** The name of the subscriber whose map is wanted, or null for the study's own receiver. */
    this.subscriber = null;
    /** Requests that are not yet answered. */
    this.pending = 0;
    this.isConnected = true;
    this.listeners = [];
    this.queue = Promise.resolve("");
    this.identities = new Map();
  }

  /** An object, {name}, that stands for a site and stays the same when the site is renamed. */
  identityOf(name) {
    if (!this.identities.has(name)) this.identities.set(name, { name });
    return this.identities.get(name);
  }

  get site() {
    return this.state.sites.find((site) => site.name === this.selected);
  }

  /** The one whose map is shown. */
  get receiver() {
    const { receivers } = this.state;
    return receivers.find((each) => each.subscriber === this.subscriber) ?? receivers[0];
  }

  /** Whether the study can be edited now. */
  get isOpen() {
    return this.isConnected && !this.state.proposal;
  }

  /** The listener is given the state, now and at every change. */
  listen(listener) {
    this.listeners.push(listener);
    listener(this.state);
  }

  /** The listener is called when the study has changed, which ends what was said of the old one. */
  onRevision(listener) {
    let revision = this.state.revision;
    this.listen((state) => {
      if (state.revision === revision) return;
      revision = state.revision;
      listener();
    });
  }

  tell() {
    for (const listener of this.listeners) listener(this.state);
  }

  select(name) {
    this.selected = name;
    this.tell();
  }

  receive(state) {
    if (state.version >= this.state.version) this.state = state;
    this.tell();
  }

  /**
   * Resolves to why it was refused, or to "". `onDone` has the answer before listeners hear of it.
   * A `body` that is a function is called when the request's turn comes.
   */
  send(address, body, onDone) {
    this.pending++;
    delete document.body.dataset.settled;
    this.queue = this.queue.then(async () => {
      let answer;
      try {
        answer = await post(address, typeof body === "function" ? body() : body);
      } catch (error) {
        this.pending--;
        this.tell();
        return error instanceof Refusal ? error.message : "the planner's server does not answer";
      }
      this.pending--;
      onDone?.(answer);
      this.receive(answer.state);
      return "";
    });
    return this.queue;
  }

  /** The site may be renamed while the request waits for its turn, or by the request. */
  changeSite(name, keys) {
    const site = this.identityOf(name);
    const followRenaming = () => {
      if (typeof keys.name !== "string") return;
      if (this.selected === site.name) this.selected = keys.name;
      this.identities.delete(site.name);
      this.identities.set(keys.name, site);
      site.name = keys.name;
    };
    return this.send("edit", () => ({ action: "change_site", site: site.name, keys }), followRenaming);
  }

  removeSite(name) {
    const site = this.identityOf(name);
    return this.send("edit", () => ({ action: "remove_site", site: site.name }));
  }

  addSite(place, like = null) {
    return this.send("edit", { action: "add_site", ...place, like }, (answer) => (this.selected = answer.site));
  }

  async followServer() {
    for (;;) {
      let news = null;
      let isConnected = true;
      try {
        news = await get(`state?after=${this.state.version}`);
      } catch {
        isConnected = false;
      }
      const hasChanged = isConnected !== this.isConnected;
      this.isConnected = isConnected;
      if (news) this.receive(news);
      else if (hasChanged) this.tell();
      if (!isConnected) await new Promise((resume) => setTimeout(resume, RETRY_MS));
    }
  }
}
