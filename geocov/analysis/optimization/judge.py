"""Where a design gives service, by the study's own statistics."""

import functools

import numpy as np

from geocov.analysis.optimization.design import Design, has_server
from geocov.analysis.optimization.sample import Sample
from geocov.arrays import Mask
from geocov.network.served import Criterion, Verdicts


class Judge:
    """Evaluates a design on the sample, exactly as a run does on the grid."""

    def __init__(self, sample: Sample, criterion: Criterion) -> None:
        self._sample = sample
        self._criterion = criterion
        self.share = functools.cache(self._share)

    def served(self, design: Design) -> Mask:
        sample = self._sample
        if not has_server(design):
            return np.zeros(sample.cells.size, bool)
        network = sample.networks.of(design, counts_servers=self._criterion.min_servers > 1)
        losses = [sample.loss(site) for site in design]
        return Verdicts(sample.cells, network, losses, self._criterion).served

    def _share(self, design: Design) -> float:
        return float(self._sample.shares[self.served(design)].sum())
