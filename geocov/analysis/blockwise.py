"""Asking something of a study's losses, one block at a time."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from geocov.engine.opening.prepared import PreparedStudy
from geocov.errors import InputError
from geocov.files.rasters.mosaic import Box
from geocov.grid.blocks import in_order, thread_count
from geocov.grid.cells import Cells
from geocov.grid.store import open_store
from geocov.network.site_losses import SiteLoss, site_losses
from geocov.study.schema import Study

Answer = TypeVar("Answer")


def by_block(
    prepared: PreparedStudy, ask: Callable[[Cells, Sequence[SiteLoss]], Answer]
) -> Iterator[Answer]:
    """The answers in the blocks' order. Path loss comes from the store, and goes to it."""
    store = open_store()

    def on_block(block: Box) -> Answer:
        cells = prepared.landscape.cells(block)
        return ask(cells, site_losses(cells, prepared.network, prepared.losses(cells, store)))

    answers = in_order(on_block, prepared.blocks(), thread_count(None))
    with contextlib.closing(answers):
        yield from answers
    if store:
        store.trim()


def site_index(study: Study, name: str) -> int:
    """A site's place in the study's network."""
    site = study.site(name)
    if not site.enabled:
        raise InputError(f'site "{site.name}" has enabled = false; switch it on first')
    return study.sites.index(site)
