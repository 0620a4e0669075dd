"""The figures of one subscriber's requirements, for any design: estimated, and judged."""

from collections.abc import Sequence

import numpy as np

from geocov.analysis.failures.outages import Outages
from geocov.analysis.optimization.design import Design, Networks, has_server, without
from geocov.analysis.optimization.reliability_screen import ReliabilityScreen
from geocov.analysis.optimization.sample import Sample
from geocov.arrays import Floats
from geocov.engine.opening.requirements import OpenedRequirement
from geocov.network.evaluate import evaluate
from geocov.network.layers import Layers
from geocov.network.target import meets_target

SCREENED_CELLS = 3000


class Listener:
    """One subscriber, on the cells of a sample that its requirements count.

    Attributes:
        sample: Those cells, on which designs are judged.
        screened: A few of them, on which designs are estimated.
        greatest_weights: For each requirement, the most that one screened cell counts.
    """

    def __init__(
        self,
        whole: Sample,
        networks: Networks,
        requirements: Sequence[OpenedRequirement],
        channels_mhz: Sequence[float],
        seed: int,
    ) -> None:
        """`whole` was drawn for every subscriber at this one's height, which share its losses."""
        self.requirements = requirements
        self.whole = whole
        self._channels_mhz = channels_mhz
        weights = np.array([each.ground.weights(whole.cells) for each in requirements])
        weights = _as_shares(weights * whole.cells_stood_for)
        self.sample = whole.part(networks, weights.sum(axis=0), whole.cells.size, seed)
        self._weights = weights[:, self.sample.places]
        self.screened = whole.part(networks, weights.sum(axis=0), SCREENED_CELLS, seed)
        screened = _as_shares(weights[:, self.screened.places] * self.screened.cells_stood_for)
        self._screened_weights = screened.astype(np.float32)
        self.greatest_weights = screened.max(axis=1)
        has_talk_back = any(each.direction != "talk-out" for each in requirements)
        self.screen = ReliabilityScreen(self.screened, has_talk_back, channels_mhz)

    def on(self, whole: Sample, seed: int) -> "Listener":
        """The same subscriber, on another sample."""
        return Listener(whole, self.sample.networks, self.requirements, self._channels_mhz, seed)

    def lack(self, design: Design) -> Floats:
        """For each cell of `whole`, how much of the requirements' figures a design loses there."""
        lack = np.zeros(self.whole.cells.size)
        network = self.sample.networks.of(design)
        losses = [self.sample.loss(site) for site in design]
        names = {each.layer() for each in self.requirements}
        counted = self._counted(evaluate(self.sample.cells, network, losses, names))
        lack[self.sample.places] = (self._weights * (1.0 - counted)).sum(axis=0)
        return lack

    def estimate(self, rest: Design, options: Sequence[Design]) -> Floats:
        """By option and requirement: its figure, and then the mean reliability on its ground."""
        estimates = np.empty((len(options), len(self.requirements), 2))
        for number, by_direction in self.screen.chances(rest, options):
            for row, each in enumerate(self.requirements):
                chances, weights = by_direction[each.direction], self._screened_weights[row]
                mean = weights @ chances.reliability
                figure = weights @ chances.served if each.measure == "served_share" else mean
                estimates[number, row] = figure, mean
        return estimates

    def judge(self, design: Design, failing: Design) -> Floats:
        """Each requirement's figure, as a run would find it on these cells.

        The first row is with every site on, and each other is with one of `failing` off.
        """
        figures = np.zeros((1 + len(failing), len(self.requirements)))
        if not has_server(design):
            return figures
        sample = self.sample
        names = {each.layer() for each in self.requirements}
        network = sample.networks.of(design)
        losses = [sample.loss(site) for site in design]
        figures[0] = self._figures(evaluate(sample.cells, network, losses, names))
        if not failing:
            return figures
        outages = Outages(sample.cells, network, losses)
        for row, site in enumerate(failing, 1):
            if has_server(rest := without(design, [site])):
                layers = outages.layers(design.index(site), sample.networks.of(rest), names)
                figures[row] = self._figures(layers)
        return figures

    def _figures(self, layers: Layers) -> list[float]:
        by_requirement = zip(self._weights, self._counted(layers), strict=True)
        return [float((weights * counted).sum()) for weights, counted in by_requirement]

    def _counted(self, layers: Layers) -> Floats:
        """By requirement and cell: its reliability, or else whether that meets the target."""
        counted = np.array([layers[each.layer()] for each in self.requirements], np.float64)
        for row, each in enumerate(self.requirements):
            if each.measure == "served_share":
                counted[row] = meets_target(layers[each.layer()], each.target)
        return counted


def _as_shares(weights: Floats) -> Floats:
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))
