// "Suggest a site" and "Assign channels".

import { byId, element } from "./webmap/dom.js";
import { sentence } from "./words.js";

/** `showMap` is given the subscriber and the layer that a new proposal's promise is of. */
export function designPanel(store, showMap) {
  const refusals = { suggest: refusal(), assign: refusal() };
  const forgetRefusals = () => Object.values(refusals).forEach((each) => (each.textContent = ""));
  const start = async (name, body) => {
    forgetRefusals();
    const refused = await store.send(`design/${name}`, { ...body, subscriber: store.receiver.subscriber });
    refusals[name].textContent = refused && sentence(refused);
    // Its button is now disabled, and the cards that follow are just before the tabs.
    if (!refused) byId("tab-design").focus({ preventScroll: true });
  };
  const channels = element("input", { id: "channels", autocomplete: "off", maxLength: 1000, oninput: forgetRefusals });
  const suggest = element("button", { id: "suggest", onclick: () => start("suggest", {}) }, "Suggest a site");
  const assign = element("button", { id: "assign", onclick: () => start("assign", { channels: channels.value || channels.placeholder }) }, "Assign channels");
  const aim = element("p", { id: "design-aim", className: "small" });
  byId("design").append(
    element("p", { className: "advice" }, "Each proposal is mapped first. Nothing changes until you accept it."),
    aim,
    element("h3", {}, "Where should the next site go?"),
    element("p", { className: "small" }, "Tries the study's candidates, or else the hilltops, with interference counted."),
    suggest,
    refusals.suggest,
    element("h3", {}, "Which channel should each site have?"),
    element("p", { className: "small" }, "Shares these channels among the servers, so that they serve the most."),
    element("div", { className: "field" }, element("label", { htmlFor: "channels" }, "Channels"), channels, element("span", { className: "unit" }, "MHz")),
    assign,
    refusals.assign,
  );
  store.onRevision(() => (refusals.suggest.textContent = ""));
  let hadProposal = false;
  store.listen(({ promised_map: promised }) => {
    const isNew = promised && !hadProposal;
    hadProposal = Boolean(promised);
    if (isNew) showMap(promised.subscriber, promised.layer);
  });
  store.listen((state) => {
    const { title } = store.receiver;
    aim.textContent = state.designs_for_requirements ? "They work towards the requirements that are not met." : title && `They serve the most for: ${title}.`;
    channels.placeholder = state.channels_mhz.join(", ");
    suggest.disabled = assign.disabled = !store.isOpen || Boolean(state.task?.is_running);
  });
}

const refusal = () => element("p", { className: "refusal", role: "alert" });
