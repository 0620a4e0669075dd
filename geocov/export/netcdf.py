"""A result as NetCDF, under the CF conventions."""

from pathlib import Path
from typing import Any

import h5netcdf
import numpy as np

from geocov.analysis.subscribers import for_whom
from geocov.export.patient_file import PatientFile
from geocov.files.text import without_controls
from geocov.network.layers import LAYERS
from geocov.results.credits import credit_line
from geocov.results.reader import TILE, Results

# CF takes its units from UDUNITS, which has no "dB" and spells a logarithmic unit out.
_UDUNITS = {
    "dB": "0.1 lg(re 1)",
    "dBuV/m": "0.05 lg(re 1e-6 V/m)",
    "probability": "1",
    "count": "1",
    "site number": "1",
}


def write_netcdf(results: Results, path: Path) -> None:
    """Write every layer of a result, a tile at a time."""
    with PatientFile(path) as output:
        _write(results, output)
        output.check()


def _write(results: Results, output: PatientFile) -> None:
    grid = results.grid
    summary = results.summary
    maker = f"geocov {summary.versions['geocov']}"
    with h5netcdf.File(output, "w") as file:
        file.attrs.update(
            Conventions="CF-1.8",
            title=without_controls(for_whom(summary.name, summary.subscriber)),
            source=maker,
            history=f"Predicted by {maker}",
            summary=summary.to_json(),
        )
        if summary.credits:
            file.attrs["acknowledgement"] = without_controls(credit_line(summary.credits))
        file.dimensions = {"y": grid.height, "x": grid.width}
        axes = {axis.get("axis"): axis for axis in grid.crs.cs_to_cf()}
        for name, centres in zip("xy", grid.centres(), strict=True):
            coordinate = file.create_variable(name, (name,), data=centres)
            coordinate.attrs.update(axes.get(name.upper(), {}))
        mapping = file.create_variable("spatial_ref", (), data=np.int32(0))
        mapping.attrs.update(grid.crs.to_cf(), long_name="Coordinate reference system")
        for layer in results.layers:
            variable = _create_layer(file, layer, grid.box.shape)
            for tile in grid.box.tiles(TILE):
                variable[tile.slices] = results.read_as_stored(layer, tile)
                output.check()


def _create_layer(file: Any, layer: str, shape: tuple[int, int]) -> Any:
    kind = LAYERS[layer]
    dtype = np.dtype("float32" if kind.dtype == "float32" else "int32")  # CF 1.8 has no unsigned
    variable = file.create_variable(
        layer,
        ("y", "x"),
        dtype,
        fillvalue=dtype.type(kind.no_data),
        chunks=tuple(min(size, TILE) for size in shape),
        compression="gzip",
        compression_opts=1,
        shuffle=True,
    )
    in_decibels = kind.unit.startswith("dB")
    variable.attrs.update(
        long_name=f"{kind.description}, in {kind.unit}" if in_decibels else kind.description,
        units=_UDUNITS.get(kind.unit, kind.unit),
        grid_mapping="spatial_ref",
        coordinates="spatial_ref",
    )
    return variable
