// The room for names on a map, so that none is printed over another or cut by the edge.

/** @typedef {{left: number, top: number, width: number, height: number}} Box In pixels of the map's window. */
/** @typedef {[number, number]} Side Across and down from a point, each −1, 0 or 1. */

const textRuler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));

/**
 * @param {string} text
 * @param {string} font As CSS writes it.
 */
export function textWidth(text, font) {
  textRuler.font = font;
  return Math.ceil(textRuler.measureText(text).width);
}

/**
 * @param {{x: number, y: number}} centre
 * @param {number} radius
 * @returns {Box}
 */
export const boxAround = ({ x, y }, radius) => ({ left: x - radius, top: y - radius, width: 2 * radius, height: 2 * radius });

/**
 * @param {Box} one
 * @param {Box} other
 * @param {number} margin
 */
const boxesTouch = (one, other, margin) =>
  one.left - margin < other.left + other.width &&
  other.left < one.left + one.width + margin &&
  one.top - margin < other.top + other.height &&
  other.top < one.top + one.height + margin;

export class LabelSpace {
  /** @param {{x: number, y: number}} size Of the map's window. */
  constructor(size) {
    this.size = size;
    /** @type {Box[]} */
    this.taken = [];
    /** @type {Box[]} The marks of sites. A name keeps off them, but needs no margin from them. */
    this.marks = [];
  }

  /** @param {Box} box */
  takeForMark(box) {
    this.marks.push(box);
  }

  /** @param {{x: number, y: number}} point */
  markOver(point) {
    return this.marks.find((mark) => boxesTouch(mark, boxAround(point, 4), 0)) ?? null;
  }

  /** @param {Box} box */
  take(box) {
    this.taken.push(box);
  }

  /** @param {Box} box */
  isInView({ left, top, width, height }) {
    return left >= 0 && top >= 0 && left + width <= this.size.x && top + height <= this.size.y;
  }

  /**
   * @param {Box} box
   * @param {number} margin The clear pixels that it needs around it.
   */
  isFree(box, margin = 0) {
    if (!this.isInView(box) || this.marks.some((mark) => boxesTouch(box, mark, -0.01))) return false;
    return !this.taken.some((other) => boxesTouch(box, other, margin));
  }

  /**
   * The first free place for a name on one of the sides of a mark, or null. It is not yet taken.
   * @param {Box} mark
   * @param {{width: number, height: number}} name
   * @param {Side[]} sides
   * @param {number} margin
   * @returns {Box | null}
   */
  beside(mark, { width, height }, sides, margin = 0) {
    for (const [across, down] of sides) {
      const reach = across && down ? 0.7 : 1;
      const left = mark.left + (mark.width - width) / 2 + (across * (mark.width + width)) / 2;
      const top = mark.top + (mark.height - height) / 2 + (down * reach * (mark.height + height)) / 2;
      const box = { left, top, width, height };
      if (this.isFree(box, margin)) return box;
    }
    return null;
  }
}
