// A site's fields. Its height and power are edited under the keys that fields.py gives them.

import { choicesOf } from "./form.js";

export const HEIGHT_UNITS = {
  height_m: "m",
  height_ft: "ft",
  height_amsl_m: "m AMSL",
  height_amsl_ft: "ft AMSL",
  height_above_roof_m: "m on roof",
  height_above_roof_ft: "ft on roof",
};
const POWER = /^(erp|eirp|power)_(w|kw|dbw|dbm)$/;
const POWER_LABELS = { erp: "Power (ERP)", eirp: "Power (EIRP)", power: "Transmitter" };
const POWER_UNITS = { w: "W", kw: "kW", dbw: "dBW", dbm: "dBm" };
/** A file that may hold several patterns, and the name of one. */
const FILE_OF_SEVERAL = /^(.*?\.(?:pafx|txt|csv|out))(?::(.+))?$/i;
const NO_PATTERN = {
  antenna: null,
  beamwidth_deg: null,
  vertical_beamwidth_deg: null,
  front_to_back_db: null,
  electrical_downtilt_deg: null,
  azimuth_deg: null,
  downtilt_deg: null,
};

/**
 * `fileRow` is the element with which an antenna file is chosen. `sentFile` is the last one that was
 * sent for this site, which it may not have: a file of several antennas needs a pattern's name.
 */
export function siteFields(site, { antennas, sites, settings }, fileRow, sentFile) {
  const field = (key, label, unit, more) => ({ key, label, unit, value: site[key], ...more });
  const height = Object.keys(HEIGHT_UNITS).find((key) => key in site);
  const power = Object.keys(site).find((key) => POWER.test(key)) ?? "erp_w";
  const [, powerKind, powerUnit] = power.match(POWER);
  const isSector = "beamwidth_deg" in site || "vertical_beamwidth_deg" in site;
  const isAimed = isSector || "antenna" in site;
  const mates = site.simulcast ? sites.filter((each) => each.simulcast === site.simulcast).length : 0;
  const listens = site.role !== "interferer" && (settings.talkback || settings.subscribers.some(({ talkback }) => Object.keys(talkback).length));
  return [
    field("name", "Name", "", { isText: true }),
    field(height, "Height", HEIGHT_UNITS[height]),
    field(power, POWER_LABELS[powerKind], POWER_UNITS[powerUnit]),
    powerKind === "power" && ("gain_dbd" in site ? field("gain_dbd", "Gain", "dBd") : field("gain_dbi", "Gain", "dBi")),
    powerKind === "power" && field("line_loss_db", "Line loss", "dB", { hint: "0" }),
    field("frequency_mhz", "Frequency", "MHz", { remark: mates > 1 ? `All ${mates} sites of group ${site.simulcast} retune as one.` : "" }),
    antennaField(site, antennas, isSector),
    { key: "antenna-file", make: () => fileRow },
    patternField(sentFile ?? site.antenna ?? ""),
    isAimed && field("azimuth_deg", "Azimuth", "°", { hint: "0" }),
    isSector && field("beamwidth_deg", "Beamwidth", "°"),
    isSector && field("vertical_beamwidth_deg", "Vertical beam", "°", { hint: "none" }),
    ("antenna" in site || "vertical_beamwidth_deg" in site) && field("downtilt_deg", "Downtilt", "°", { hint: "0" }),
    field("role", "Role", "", { choices: choicesOf("role", ["server", "interferer", "receiver"]) }),
    field("duty_cycle", "On the air", "%", { factor: 100 }),
    site.role === "server" && field("simulcast", "Simulcast group", "", { isText: true, hint: "none" }),
    site.simulcast && field("launch_delay_us", "Launch delay", "µs"),
    listens && field("rx_gain_dbi", "Listening gain", "dBi", { hint: "its antenna's" }),
    listens && field("rx_noise_dbm", "Listening noise", "dBm", { hint: "the receiver's" }),
    field("lat", "Latitude", "°"),
    field("lon", "Longitude", "°"),
  ].filter(Boolean);
}

function patternField(antenna) {
  const [, file, pattern] = antenna.match(FILE_OF_SEVERAL) ?? [];
  // A refusal shows the name as a study has it, after its file's, so it may be typed that way.
  const keysOf = ({ pattern: name }) => ({ antenna: name ? `${file}:${name.match(FILE_OF_SEVERAL)?.[2] ?? name}` : file });
  return file && { key: "pattern", label: "Pattern", isText: true, value: pattern, hint: "by frequency", file, keysOf };
}

function antennaField(site, antennas, isSector) {
  const files = [...antennas];
  if (site.antenna && !files.some(({ file }) => file === site.antenna)) files.push({ file: site.antenna, name: site.antenna });
  const isAmbiguous = (name) => files.filter((each) => each.name === name).length > 1;
  const choices = [
    { label: "all round", value: "omni", keys: NO_PATTERN },
    { label: "sector", value: "sector", keys: { beamwidth_deg: 120, antenna: null } },
    ...files.map(({ file, name }) => ({ label: isAmbiguous(name) ? file : name, value: `file:${file}`, keys: { antenna: file } })),
  ];
  const value = site.antenna ? `file:${site.antenna}` : isSector ? "sector" : "omni";
  return { key: "antenna", label: "Antenna", choices, value };
}
