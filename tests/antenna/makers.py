"""One antenna, written in the formats of several tools."""

import zipfile

import numpy as np


def loss_db(pattern, azimuth_deg, elevation_deg):
    azimuth, elevation = np.broadcast_arrays(np.radians(azimuth_deg), np.radians(elevation_deg))
    return pattern.loss_db(np.sin(azimuth), np.cos(azimuth), np.tan(elevation))


def wrapped(angle):
    return (angle + 180) % 360 - 180


def horizontal(azimuth):
    """Twice as steep to the left as to the right, so that a mirrored reading shows."""
    return max(wrapped(azimuth) / 10, -wrapped(azimuth) / 5)


def vertical(elevation, downtilt=5):
    return abs(wrapped(elevation + downtilt)) / 4


def tags(**values):
    return "".join(f"<{tag}>{value}</{tag}>" for tag, value in values.items())


def write_pafx(path, *patterns):
    """Each pattern is the tags that differ from the usual, and perhaps its `steepness`."""
    angles = range(-180, 180)

    def cut(losses):
        gains = ";".join(f"{-loss:.3f}" for loss in losses)
        return tags(StartAngle=-180, EndAngle=179, Step=1, Gains=gains)

    listing = ""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, own in enumerate(patterns):
            keys = {
                "Name": f"P{number}",
                "MeasurementFrequencyMHz": 450,
                "Polarization": "Vertical",
                "PolarizationType": "Co",
                "ElectricalTiltDegrees": 5,
                "HorizontalBoresightDegrees": 90,
                "BoresightGain": 10,
                "BoresightGainUnit": "dBd",
                "AntennaPatternsEntryName": f"{number}.pap",
            } | own
            steepness = keys.pop("steepness", 1)
            listing += tags(Pattern=tags(**keys))
            level = cut(steepness * horizontal(angle) for angle in angles)
            down = cut(vertical(-angle, keys["ElectricalTiltDegrees"]) for angle in angles)
            behind = tags(Orientation=180) + cut([0] * 360)
            cuts = tags(
                HorizontalPatterns=tags(HorizontalPattern=tags(Inclination=0) + level),
                VerticalPatterns=tags(VerticalPattern=behind)
                + tags(VerticalPattern=tags(Orientation=0) + down),
            )
            archive.writestr(f"{number}.pap", "\ufeff" + tags(AntennaPatterns=cuts))
        archive.writestr("antenna.paf", "\ufeff" + tags(AntennaModel=tags(Patterns=listing)))
    return path


def atoll(*rows):
    """Each row is a name, a gain in dBi, a model and a frequency."""
    level = " ".join(f"{angle} {horizontal(angle):g}" for angle in range(360))
    down = " ".join(f"{angle} {vertical(-angle):g}" for angle in range(360))
    lines = [
        "Name\tGain (dBi)\tPattern\tPattern Electrical Tilt (°)\tPhysical Antenna\tFREQUENCY\tDate"
    ]
    for name, gain, model, frequency in rows:
        pattern = f"2 0 0 360 {level}  1 0 360 {down} 0"
        lines.append(f'{name}\t{gain}\t{pattern}\t5\t{model}\t{frequency}\t"2020\n"')
    return "\n".join(lines)


def edx(kind, convert, separator=", "):
    def rows(angles, loss):
        return [f"{angle}{separator}{convert(loss(angle)):.6f}" for angle in angles]

    elevations = range(90, -91, -5)
    lines = [separator.join(["'A panel'", "12.15", str(kind)]), *rows(range(0, 360, 5), horizontal)]
    lines += ["999", f"2{separator}37", "180", *rows(elevations, lambda _: 30)]
    return "\n".join([*lines, "0", *rows(elevations, vertical)])


def nec(gain_dbi, frequency_mhz=450, thetas=range(0, 181, 5), phis=range(0, 360, 10), share=None):
    """`gain_dbi`, and the `share` of power whose field is along theta, are of theta and phi."""
    lines = [f"  FREQUENCY= {frequency_mhz:.4E} MHZ", "", "  - - - RADIATION PATTERNS - - -", ""]
    lines += [" - - ANGLES - -", " THETA  PHI  VERT.  HOR.  TOTAL", " DEGREES DEGREES DB DB DB"]
    for phi in phis:
        for theta in thetas:
            total = gain_dbi(theta, phi)
            along = total + 10 * np.log10(max(share(theta, phi), 1e-9) if share else 1)
            gains = f"{along:11.2f} -999.99{total:8.2f}"
            lines.append(f"{theta:8.2f}{phi:9.2f}{gains}  0.00000  0.00  LINEAR  1.0E-01  0.00")
    normalised = ["", " - - NORMALIZED GAIN - -", "  0.00  0.00  50.00  10.00  0.00  50.00"]
    return "\n".join([*lines, *normalised, ""])


def nec_panel(toward_phi=0, peak_dbi=12.15):
    def gain_dbi(theta, phi):
        if theta < 0:
            theta, phi = -theta, phi + 180
        return peak_dbi - horizontal(toward_phi - phi) - vertical(90 - theta)

    return gain_dbi


def columns(loss, convert=lambda db: -db, heading="", separator=","):
    rows = [f"{angle}{separator}{convert(loss(angle)):.5f}" for angle in range(-180, 180)]
    return "\n".join([heading, *rows])
