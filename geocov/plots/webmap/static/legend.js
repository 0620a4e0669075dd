// The key to a layer's colours, as a strip.

import { element } from "./dom.js";

const MOST_IN_A_KEY = 400;
/** Names with more letters than this in all, counting a swatch as six, are listed in columns. */
const LETTERS_IN_A_STRIP = 100;

/**
 * With `unserved` under 1, each swatch has a second half that shows it faded.
 * In a key to sites each is a button, and `onSite` is given the name of the one that is pressed.
 */
export function legendOf(style, look, unserved, onSite) {
  const tint = (band, share) =>
    element("b", { style: { background: style.colours[band], opacity: style.opacities[band] * share } });
  const swatch = (band) =>
    element("i", { style: { background: look.land } }, tint(band, 1), unserved < 1 && tint(band, unserved));
  const listed = [...style.labels.keys()].filter((band) => !style.named || style.opacities[band] > 0);
  const items = listed.slice(0, MOST_IN_A_KEY).map((band) => {
    const label = style.labels[band];
    if (style.of_sites) return element("li", {}, element("button", { title: label, onclick: () => onSite(label) }, swatch(band), cutName(label)));
    const className = { [style.first_served]: "first-served", [style.first_over_limit]: "first-over-limit" }[band] ?? "";
    // A quantity's breaks stand between its swatches. Names and counts stand by their own.
    const edge = band > 0 && element("span", { className: "break" }, String(style.breaks[band - 1]).replace("-", "−"));
    return element("li", { className, title: label }, swatch(band), style.unit ? edge : label);
  });
  const unlisted = listed.length - items.length;
  const isLong = style.of_sites && listed.reduce((letters, band) => letters + style.labels[band].length + 6, 0) > LETTERS_IN_A_STRIP;
  const kind = style.named ? `names${isLong ? " many" : ""}` : "bands";
  return [
    element("strong", { id: "legend-title" }, style.heading),
    element("ul", { className: kind }, items, unlisted > 0 && element("li", {}, `and ${unlisted} more`)),
    element("span", { className: "legend-note" }, style.fades && unserved === 1 ? "" : style.note),
  ];
}

/** A name that keeps its end when it is cut, since names often differ only there. */
function cutName(name) {
  const [, head, tail] = name.match(/^(.*?)((?: \S{1,5})?|\d{1,4})$/su);
  return element("span", { className: "cut-name" }, element("bdi", {}, head), element("span", {}, tail));
}
