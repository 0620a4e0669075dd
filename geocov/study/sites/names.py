"""A name of its own for each site of a table."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from geocov.study.site import name_key


def tell_apart(sites: Sequence[dict[str, Any]]) -> list[int]:
    """A register repeats a name for each frequency and sector, so add those to it.

    Args:
        sites: The keys of each, whose names are changed in place.

    Returns:
        The indexes of those that were renamed.
    """
    namesakes = defaultdict(list)
    for index, site in enumerate(sites):
        namesakes[name_key(site["name"])].append(index)
    renamed = [indexes for indexes in namesakes.values() if len(indexes) > 1]
    for indexes in renamed:
        group = [sites[index] for index in indexes]
        for name, form in ("frequency_mhz", " {:.10g} MHz"), ("azimuth_deg", " {:g}°"):
            if len({site.get(name) for site in group}) > 1:
                for site in group:
                    if name in site:
                        site["name"] += form.format(site[name])
    counts = Counter(name_key(site["name"]) for site in sites)
    numbers: Counter[str] = Counter()
    for site in sites:
        if counts[folded := name_key(site["name"])] > 1:
            numbers[folded] += 1
            while f"{folded} ({numbers[folded]})" in counts:
                numbers[folded] += 1
            site["name"] += f" ({numbers[folded]})"
    return [index for indexes in renamed for index in indexes]
