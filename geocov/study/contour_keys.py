"""The types of the keys that name contours. contour_names.py says what the names mean."""

from typing import Annotated, Any

from pydantic import BeforeValidator


def _check_contours(names: Any) -> Any:
    listed = names if isinstance(names, list) else [names]
    if not (listed and all(isinstance(name, str) and name.strip() for name in listed)):
        raise ValueError(
            'must name a site\'s contour, as "Hill" or "Hill:interference", or be a list of such'
        )
    return names


def _check_drawn_contours(drawn: Any) -> Any:
    return drawn if isinstance(drawn, bool) else _check_contours(drawn)


ContourNames = Annotated[str | list[str], BeforeValidator(_check_contours)]
DrawnContours = Annotated[bool | str | list[str], BeforeValidator(_check_drawn_contours)]
