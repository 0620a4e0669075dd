"""Checking a design against a contract, by ordinary full runs."""

import dataclasses
import functools
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas

from geocov.analysis.failures.failures import failures_of
from geocov.analysis.optimization.contract import Contract
from geocov.analysis.optimization.contract_problem import ContractProblem
from geocov.analysis.optimization.goals import Goal
from geocov.analysis.optimization.problem import ROUNDING
from geocov.analysis.optimization.shortfall import Binding
from geocov.analysis.optimization.verdict import SHARE_STEP, Verdict
from geocov.arrays import Floats
from geocov.percents import percent_against


class ContractVerdict(Verdict):
    _problem: ContractProblem

    @property
    def _contract(self) -> Contract:
        return self._problem.assessor.contract

    @functools.cached_property
    def _cases(self) -> dict[str | None, list[float]]:
        """Each requirement's figure: under None with every site on, and by the site that is off."""
        contract, run = self._contract, self.run
        if not run:
            return {None: [0.0] * len(contract.requirements)}
        if contract.any_site_may_fail:
            prepared = run.prepared
            if contract.measure != "requirements":
                ground = prepared.landscape.demand
                of_demand = dataclasses.replace(contract.requirements[0], ground=ground)
                prepared = dataclasses.replace(prepared, requirements=(of_demand,))
            found = failures_of(prepared, None, self._threads)
            cases = [
                (None, found.requirements),
                *((f.site, f.requirements) for f in found.failures),
            ]
            return {site: [each.achieved for each in own] for site, own in cases}
        if contract.measure == "requirements":
            return {None: [each.achieved for each in run.summary.requirements]}
        return {None: [self.area_reliability]}

    @property
    def _figures(self) -> Floats:
        return np.array(list(self._cases.values()))

    @property
    def score(self) -> float:
        return float(self._contract.score(self._figures))

    @property
    def headline(self) -> float:
        return round(self._contract.headline(self._figures), 6)

    @functools.cached_property
    def targets(self) -> pandas.DataFrame:
        contract = self._contract
        rows = []
        for column, each in enumerate(contract.requirements):
            figures = {site: own[column] for site, own in self._cases.items()}
            achieved = figures.pop(None)
            worst = min(figures, key=figures.__getitem__, default=None)
            rows.append(
                {
                    "name": each.settings.name,
                    "measure": each.measure,
                    "required": each.required if contract.has_targets else None,
                    "achieved": achieved,
                    "worst_failure": worst,
                    "after_failure": figures.get(worst),
                    "met": each.is_met(min([achieved, *figures.values()])),
                }
            )
        return pandas.DataFrame(rows)

    def _with_tighter_target(self, goal: Goal) -> Goal | None:
        """The judge is marked down in each requirement that it passed, and the full run did not."""
        assessor, contract = self._problem.assessor, self._contract
        judged = assessor.figures(self.design).min(axis=0)
        found = self._figures.min(axis=0)
        is_missed = contract.are_met(judged) & ~contract.are_met(found)
        is_missed &= judged < 1.0 - ROUNDING  # or no design could do better on this sample
        if not (contract.has_targets and is_missed.any()):
            return None
        assessor.sample_error += np.where(is_missed, found - judged - SHARE_STEP, 0.0)
        return goal

    def shortfalls(self, goal: Goal, is_cut_short: bool) -> list[Binding]:
        """A sentence for each constraint that is broken, and each requirement that is not met."""
        settings = self._settings
        shortfalls = list(self._breaches())
        binding = "candidates" if settings.candidates else ""
        if settings.add_sites is not None or settings.budget is not None:
            binding = "add_sites" if settings.budget is None else "budget"
        for row in self.targets[~self.targets["met"]].to_dict("records"):
            fails_only = row["achieved"] >= row["required"]
            sentence = self._missed(row, "is not met yet" if is_cut_short else "could not be met")
            name = "any_site_may_fail" if fails_only else binding
            shortfalls.append(Binding("" if is_cut_short else name, sentence))
        added = len(self._problem.freedom.added(self.design))
        if not self._contract.has_targets and added < (settings.add_sites or 0):
            sentence = f"Only {added} of {settings.add_sites} sites were added: no more would help."
            shortfalls.append(Binding("candidates", sentence))
        return shortfalls

    def _missed(self, row: Mapping[Any, Any], verb: str) -> str:
        required = row["required"]
        subject = f'Requirement "{row["name"]}"'
        if self._contract.measure != "requirements":
            subject = "The target"
        sentence = (
            f"{subject} {verb}: it needs {100 * required:g} %, and the best design that was found "
            f"gives {percent_against(row['achieved'], required)}"
        )
        if row["worst_failure"]:
            left = percent_against(row["after_failure"], required)
            sentence += f', and {left} if "{row["worst_failure"]}" fails'
        return f"{sentence}."
