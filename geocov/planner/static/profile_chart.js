// A path's ground with the buildings and trees that were measured on it, its direct ray and the first Fresnel zone.

import { fixed } from "./words.js";

const WIDTH = 340;
const HEIGHT = 150;
const MARGIN = { left: 48, right: 8, top: 8, bottom: 18 };

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** Round numbers between two others, at most `most` of them. */
function ticks(low, high, most) {
  const power = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = [1, 2, 5, 10].find((each) => each * power * most >= high - low) * power;
  const first = Math.ceil(low / step);
  const values = Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
  return values.map((value) => [value, fixed(value, Math.max(0, -Math.floor(Math.log10(step))))]);
}

export function profileChart({ distances, ground, tops, zone, antennas, distance_unit: distanceUnit, height_unit: heightUnit }, isInSight) {
  const length = distances.at(-1);
  const ray = distances.map((distance) => antennas[0] + ((antennas[1] - antennas[0]) * distance) / length);
  const upper = ray.map((height, index) => height + zone[index]);
  const lower = ray.map((height, index) => height - zone[index]);
  const high = Math.max(...tops, ...upper) + 1;
  const low = Math.min(...ground) - 0.08 * (high - Math.min(...ground));
  const floor = HEIGHT - MARGIN.bottom;
  const x = (distance) => MARGIN.left + ((WIDTH - MARGIN.left - MARGIN.right) * distance) / length;
  const y = (height) => Math.min(floor - ((floor - MARGIN.top) * (height - low)) / (high - low), floor);
  const points = (heights) => heights.map((height, index) => `${x(distances[index]).toFixed(1)},${y(height).toFixed(1)}`);
  const line = (kind, x1, y1, x2, y2) => shape("line", { class: kind, x1, y1, x2, y2 });
  const withUnit = (labels, unit) => labels.map(([value, text], index) => [value, index === labels.length - 1 ? `${text} ${unit}` : text]);
  return shape(
    "svg",
    { id: "profile", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": "The ground along the path" },
    ...withUnit(ticks(low, high, 4), heightUnit).flatMap(([height, text]) => [
      line("grid", x(0), y(height), x(length), y(height)),
      shape("text", { x: MARGIN.left - 4, y: y(height) + 3, "text-anchor": "end" }, text),
    ]),
    ...withUnit(ticks(0, 0.95 * length, 5), distanceUnit).map(([distance, text]) =>
      shape("text", { x: x(distance), y: HEIGHT - 5, "text-anchor": "middle" }, text),
    ),
    shape("polygon", { class: "tops", points: [...points(tops), ...points(ground).reverse()].join(" ") }),
    shape("polygon", { class: "ground", points: [`${x(0)},${floor}`, ...points(ground), `${x(length)},${floor}`].join(" ") }),
    shape("polygon", { class: "zone", points: [...points(upper), ...points(lower).reverse()].join(" ") }),
    line(isInSight ? "ray" : "ray blocked", x(0), y(antennas[0]), x(length), y(antennas[1])),
    line("mast", x(0), y(ground[0]), x(0), y(antennas[0])),
    line("mast", x(length), y(ground.at(-1)), x(length), y(antennas[1])),
  );
}
