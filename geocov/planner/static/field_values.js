// Between a key's value and the text of its field.

/**
 * @typedef {object} Field
 * @property {unknown} [value]
 * @property {number} [factor] From the key's value to the number shown.
 * @property {string} [unit]
 * @property {boolean} [isText] Whether digits stay text.
 */

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const DECIMAL_COMMA = /^[+-]?\d*,\d+$/;
/** Such as 1,500, which is one and a half to some and fifteen hundred to others. */
const THOUSANDS_COMMA = /^[+-]?[1-9]\d{0,2},\d{3}$/;

/** @param {number} number */
const withoutNoise = (number) => Number(number.toPrecision(12));

/** @param {Field} field */
export function textOf({ value, factor = 1 }) {
  return String(typeof value === "number" ? withoutNoise(value * factor) : (value ?? ""));
}

/**
 * Empty removes the key. What is not a number goes as text, for the server to say so.
 * @param {Field} field
 * @param {string} typed
 * @returns {string | number | null}
 */
export function valueOf({ isText, unit, factor = 1 }, typed) {
  const text = typed.trim();
  if (!text) return null;
  if (isText) return text;
  let digits = (unit && text.endsWith(unit) ? text.slice(0, -unit.length) : text).trim().replace("−", "-");
  if (DECIMAL_COMMA.test(digits) && !THOUSANDS_COMMA.test(digits)) digits = digits.replace(",", ".");
  return NUMBER.test(digits) && Number.isFinite(Number(digits)) ? withoutNoise(Number(digits) / factor) : text;
}

/**
 * Why an entry cannot be read for certain, or "".
 * @param {Field} field
 * @param {string} typed
 */
export function doubtAbout({ isText }, typed) {
  const text = typed.trim();
  if (/\p{Surrogate}/u.test(text)) return "this holds half of a character; type it again";
  if (isText || !THOUSANDS_COMMA.test(text)) return "";
  return `write ${text.replace(",", ".")} or ${text.replace(",", "")}, whichever you mean`;
}
