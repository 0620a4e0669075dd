// Towns, their search and outlying relief on a page that has no server, from what offline.py packed.

/** @typedef {import("./place_search.js").FoundPlace} FoundPlace */
/** @typedef {{rows: [string, number, number, number, number][], regions: string[]}} PackedTowns */

const MOST_FOUND = 8;
/** @type {Record<string, string>} Letters and words that are typed in other ways, as in spelling.py. */
const TYPED_AS = {
  æ: "ae", ð: "d", đ: "d", ə: "a", ħ: "h", ı: "i", ł: "l", ø: "o", œ: "oe", þ: "th", ß: "ss",
  saint: "st", sainte: "ste", sankt: "st", mount: "mt", fort: "ft",
};
const ANGLE_PART = String.raw`(\d+(?:\.\d+)?)`;
const TYPED_ANGLE = new RegExp(
  String.raw`^([NSEW]?) ?([+-]?)${ANGLE_PART}(?:[° :]+${ANGLE_PART}(?:['′’ :]+${ANGLE_PART})?)?[°'′’"″” ]*([NSEW]?)$`,
);

/**
 * The words of a name, without case or accents.
 * @param {string} text
 */
function plainWords(text) {
  const bare = text.normalize("NFKD").toLowerCase().replace(/[\p{M}'`‘’ʻʼ]/gu, "");
  return [...bare].map((letter) => TYPED_AS[letter] ?? letter).join("").match(/[\p{L}\p{N}]+/gu) ?? [];
}

/** @param {string} word */
const shortWord = (word) => (Object.hasOwn(TYPED_AS, word) ? TYPED_AS[word] : word);

/**
 * Degrees, perhaps with minutes and seconds, and a sign or a hemisphere's letter.
 * @param {string} text
 */
function typedAngle(text) {
  const match = TYPED_ANGLE.exec(text.trim());
  if (!match) return null;
  const [, before, sign, degrees, minutes = 0, seconds = 0, after] = match;
  const letter = before || after;
  const hasInnerFraction = (match[4] && degrees.includes(".")) || (match[5] && match[4].includes("."));
  if ((before && after) || (sign && letter) || hasInnerFraction || Number(minutes) >= 60 || Number(seconds) >= 60) return null;
  const size = Number(degrees) + Number(minutes) / 60 + Number(seconds) / 3600;
  return { value: sign === "-" || letter === "S" || letter === "W" ? -size : size, letter };
}

/**
 * Latitude and then longitude, unless letters say otherwise.
 * @param {string} typed
 * @returns {FoundPlace | null}
 */
function typedPosition(typed) {
  const text = typed.toUpperCase().replace(/[−–]/g, "-").replace(/[()[\]]/g, "").replace(/\s+/g, " ").trim();
  for (const separator of [/[,;/]/, /(?<=[NSEW]) ?(?=\d)/, / (?=[NSEW] ?\d)/, / (?=-)/, / /]) {
    const [first, second, ...more] = text.split(separator).map(typedAngle);
    if (!first || !second || more.length) continue;
    const [lat, lon] = /[EW]/.test(first.letter) ? [second, first] : [first, second];
    if (/[EW]/.test(lat.letter) || /[NS]/.test(lon.letter)) continue;
    if (Math.abs(lat.value) > 90 || Math.abs(lon.value) > 180) throw new Error("latitude comes first, from -90 to 90, and then longitude, from -180 to 180.");
    const name = `${lat.value.toFixed(5)}, ${lon.value.toFixed(5)}`;
    return { name, label: name, lat: lat.value, lon: lon.value, population: 0 };
  }
  return null;
}

/**
 * How well a town fits what was typed, from 0 for its whole name; or −1.
 * The towns are all of one map, so whatever follows a whole name is taken for its region.
 * @param {string[]} name
 * @param {string[]} typed
 */
function fitOf(name, typed) {
  /** @param {number} start */
  const isTypedFrom = (start) =>
    typed.every((word, index) => {
      const own = name[start + index] ?? "";
      return shortWord(own) === shortWord(word) || (index === typed.length - 1 && own.startsWith(word));
    });
  const isWhole = name.every((word, index) => shortWord(word) === shortWord(typed[index] ?? ""));
  if (isWhole && typed.length === name.length) return 0;
  if (isTypedFrom(0)) return 1;
  if (name.some((_, start) => isTypedFrom(start))) return 2;
  return isWhole ? 3 : -1;
}

/** @param {PackedTowns} [packed] The most important first. */
export function offlinePlaces({ rows, regions } = { rows: [], regions: [] }) {
  const towns = rows.map(([name, lat, lon, population, region]) => ({ name, lat, lon, population, label: name + regions[region] }));
  return {
    nothingFound: "No town on this map has that name. Coordinates such as 37.69, -122.44 work too.",
    townsWithin: () => towns,
    /** @param {string} text */
    find(text) {
      const position = typedPosition(text);
      if (position) return [position];
      const typed = plainWords(text.split(",")[0]);
      const fits = typed.length ? towns.map((town) => ({ town, fit: fitOf(plainWords(town.name), typed) })) : [];
      const found = fits.filter(({ fit }) => fit >= 0).sort((one, other) => one.fit - other.fit);
      return found.slice(0, MOST_FOUND).map(({ town }) => town);
    },
  };
}

/** @param {{frame: object, deflated: string}} packed */
export async function unpackSurroundings({ frame, deflated }) {
  const bytes = Uint8Array.from(atob(deflated), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return { frame, shade: new Uint8Array(await new Response(stream).arrayBuffer()) };
}
