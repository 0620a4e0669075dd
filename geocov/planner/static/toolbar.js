// The study's name, and Undo, Redo, Export and Save with their keys.

import { byId } from "./webmap/dom.js";

/** `act` is given the name of an action. */
export function toolbar(store, act) {
  for (const name of ["undo", "redo", "export", "save"]) byId(name).addEventListener("click", () => act(name));

  document.addEventListener("keydown", (event) => {
    if (!(event.ctrlKey || event.metaKey) || event.altKey) return;
    const action = { s: "save", y: "redo", z: event.shiftKey ? "redo" : "undo" }[event.key.toLowerCase()];
    const isTyping = event.target.matches?.("input[data-typing]");
    if (!action || (isTyping && action !== "save")) return;
    event.preventDefault();
    if (isTyping) event.target.blur(); // which sends what was typed first
    if (store.isOpen) act(action);
  });

  store.listen((state) => {
    document.title = `${state.is_unsaved ? "• " : ""}${state.name} – geocov`;
    byId("name").textContent = state.name;
    byId("file").textContent = `${state.file}, ${state.is_unsaved ? "not saved" : state.is_stale ? "changed on disk" : "saved"}`;
    for (const [name, verb] of [["undo", "Undo"], ["redo", "Redo"]]) {
      byId(name).disabled = !store.isOpen || !state[name];
      byId(name).title = state[name] ? `${verb}: ${state[name]}` : "";
    }
    byId("save").disabled = !store.isOpen || !state.is_unsaved;
    byId("export").disabled = !store.isOpen || Boolean(state.task?.is_running);
  });
}
