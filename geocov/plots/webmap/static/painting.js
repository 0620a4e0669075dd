// The pixels of the ground and of a layer. plots/shading.py paints print maps by the same rules.

import { eachLine } from "./frame.js";

// A layer's cell holds its band, counted from 1, with these flags. SERVED is by talk-out, and
// a layer that has a pass mark or a limit of its own does not read it.
export const IN_AREA = 0x4000;
export const SERVED = 0x8000;
const BAND = 0x3fff;

const BEYOND = 0;
const LAND = 1;
const WATER = 2;
const SHORE = 3;

export const channels = (hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));

/** In the surroundings, the shade of ground for which there is no terrain. */
const UNKNOWN_SHADE = 255;

/** The kind of ground and its light at each pixel: the area's, and beyond that the surroundings', if any. */
export function sampleGround(ground, surroundings, view, look) {
  const { width, height } = view;
  const kinds = new Uint8Array(width * height);
  const shades = new Uint8Array(width * height).fill(look.level_shade);
  sampleInto(kinds, shades, ground, view, look, -1);
  if (surroundings) sampleInto(kinds, shades, surroundings, view, look, UNKNOWN_SHADE);
  markShores(kinds, width);
  return { kinds, shades };
}

/** Fill the pixels that are still empty, smoothing between cells. A shade of 0 is water. */
function sampleInto(kinds, shades, { frame, shade }, view, look, unknown) {
  const { width, height } = view;
  const lastCol = frame.width - 1;
  const lastRow = frame.height - 1;
  const level = look.level_shade;
  eachLine(frame, width, height, view.positionOf, (y, cols, rows) => {
    for (let x = 0, pixel = y * width; x < width; x++, pixel++) {
      if (kinds[pixel] !== BEYOND) continue;
      if (!(cols[x] >= 0 && cols[x] < frame.width && rows[x] >= 0 && rows[x] < frame.height)) continue;
      const col = Math.min(Math.max(cols[x] - 0.5, 0), lastCol);
      const row = Math.min(Math.max(rows[x] - 0.5, 0), lastRow);
      const u = col - (col | 0);
      const v = row - (row | 0);
      const at = (row | 0) * frame.width + (col | 0);
      const right = u > 0 ? 1 : 0;
      const down = v > 0 ? frame.width : 0;
      const a = shade[at], b = shade[at + right], c = shade[at + down], d = shade[at + down + right];
      if (a === unknown || b === unknown || c === unknown || d === unknown) continue;
      const wet = (!a * (1 - u) + !b * u) * (1 - v) + (!c * (1 - u) + !d * u) * v;
      kinds[pixel] = wet > 0.5 ? WATER : LAND;
      if (wet > 0.5) continue;
      const upper = (a || level) * (1 - u) + (b || level) * u;
      const lower = (c || level) * (1 - u) + (d || level) * u;
      shades[pixel] = upper * (1 - v) + lower * v;
    }
  });
}

function markShores(kinds, width) {
  for (let pixel = width; pixel < kinds.length - width; pixel++) {
    if (kinds[pixel] !== WATER) continue;
    const isBesideLand = kinds[pixel - 1] === LAND || kinds[pixel + 1] === LAND;
    const isShore = isBesideLand || kinds[pixel - width] === LAND || kinds[pixel + width] === LAND;
    if (isShore && (pixel + 1) % width > 1) kinds[pixel] = SHORE;
  }
}

const lightOf = (look) =>
  Float32Array.from({ length: 256 }, (_, shade) => 1 + look.relief * (shade / look.level_shade - 1));

export function paintGround(pixels, { kinds, shades }, look) {
  const light = lightOf(look);
  const land = channels(look.land);
  const water = channels(look.water);
  for (let pixel = 0, at = 0; pixel < kinds.length; pixel++, at += 4) {
    if (kinds[pixel] === BEYOND) continue;
    const colour = kinds[pixel] === LAND ? land : water;
    const lit = light[shades[pixel]];
    pixels[at] = colour[0] * lit;
    pixels[at + 1] = colour[1] * lit;
    pixels[at + 2] = colour[2] * lit;
    pixels[at + 3] = 255;
  }
}

/** `unserved` is the share of `opacity` that is left where the target is not met. */
export function paintLayer(pixels, { frame, cells, style }, view, { kinds, shades }, look, opacity, unserved) {
  const light = lightOf(look);
  const colours = Uint8Array.from([0, 0, 0, ...style.colours.flatMap(channels)]);
  const alphas = Float32Array.from([0, ...style.opacities], (own) => 255 * opacity * own);
  const shore = channels(look.shore);
  const outsideAlpha = 255 * look.outside;
  const overWater = look.over_water;
  const mark = style.first_served ?? style.first_over_limit;
  let overUnservedWater = unserved < 1 ? 0 : overWater;
  if (mark !== null) overUnservedWater *= overWater;
  eachLine(frame, view.width, view.height, view.positionOf, (y, cols, rows) => {
    for (let x = 0, pixel = y * view.width; x < view.width; x++, pixel++) {
      const isOnGrid = cols[x] >= 0 && cols[x] < frame.width && rows[x] >= 0 && rows[x] < frame.height;
      const cell = isOnGrid ? cells[(rows[x] | 0) * frame.width + (cols[x] | 0)] : 0;
      const kind = kinds[pixel];
      const at = 4 * pixel;
      if (!(cell & IN_AREA)) {
        if (kind === BEYOND) continue;
        pixels[at] = pixels[at + 1] = pixels[at + 2] = 255;
        pixels[at + 3] = outsideAlpha;
      } else if (kind === SHORE) {
        pixels[at] = shore[0];
        pixels[at + 1] = shore[1];
        pixels[at + 2] = shore[2];
        pixels[at + 3] = 255;
      } else {
        const band = cell & BAND;
        const lit = light[shades[pixel]];
        pixels[at] = colours[3 * band] * lit;
        pixels[at + 1] = colours[3 * band + 1] * lit;
        pixels[at + 2] = colours[3 * band + 2] * lit;
        const isInFull = mark === null ? cell & SERVED : band > mark;
        if (isInFull) pixels[at + 3] = alphas[band] * (kind === WATER ? overWater : 1);
        else pixels[at + 3] = alphas[band] * (kind === WATER ? overUnservedWater : unserved);
      }
    }
  });
}
