"""A result as a proposal that can be handed to a client."""

import os
from pathlib import Path

from geocov.analysis.acceptance.plan_file import AcceptancePlan, read_plan
from geocov.errors import InputError, check_choice
from geocov.export.pictures import write_drawing
from geocov.files.writing import refuse_inputs
from geocov.grid.blocks import thread_count
from geocov.proposal.blocks import PAPERS, Cover
from geocov.proposal.costs import CostsLike, find_costs
from geocov.proposal.sections.acceptance import acceptance, find_plan, given_plan
from geocov.proposal.sections.answer import answer
from geocov.proposal.sections.budgets import budgets
from geocov.proposal.sections.failures import find_failures
from geocov.proposal.sections.maps import maps
from geocov.proposal.sections.method import method
from geocov.proposal.sections.requirements import requirements
from geocov.proposal.sections.sites import sites
from geocov.proposal.subject import Subject
from geocov.proposal.typesetting import check_logo, today, typeset
from geocov.results.reader import ResultsLike, as_results

USUAL_NAME = "proposal.pdf"
LONGEST_ON_THE_COVER = 300


def write_proposal(
    results: ResultsLike,
    path: str | os.PathLike[str] | None = None,
    *,
    title: str | None = None,
    author: str | None = None,
    client: str | None = None,
    date: str | None = None,
    logo: str | os.PathLike[str] | None = None,
    paper: str | None = None,
    costs: "CostsLike | None" = None,
    currency: str | None = None,
    plan: AcceptancePlan | str | os.PathLike[str] | None = None,
    failures: bool = True,
    subscriber: str | None = None,
    threads: int | None = None,
) -> Path:
    """Write a result as a PDF for a client.

    It has a one-page answer, the requirements, a map for each subscriber and direction, the sites,
    both link budgets, site failures, an acceptance plan, and the method with its limits. If a
    section cannot be made, as when the study's data are gone, the document and a warning say so.

    Args:
        results: A folder of results, or the Dataset that `geocov.run` returned. Only a folder
            has the relief to draw under the maps.
        path: A PDF file, which is replaced. By default, proposal.pdf in the results' folder.
        title: By default, the study's name.
        author: Who prepared it.
        client: For whom.
        date: As it is to be printed. By default, today's.
        logo: A PNG, JPEG or SVG file.
        paper: a4, a3, letter, legal or tabloid. By default, letter with US units, and else a4.
        costs: A table of sites' names and costs, or a dict of them. By default, those in the
            study's site table or candidates, or in the optimiser's record beside the study.
        currency: Such as "$" or "EUR". By default, any that the table of costs names.
        plan: An acceptance plan of these results, or its folder. By default, one that lies in the
            results' folder, or else a new one.
        failures: Whether to switch each site off in turn, which needs the study's data.
        subscriber: Cover only this one of the study's subscribers, and its requirements.
        threads: By default, one for each processor.

    Returns:
        The file that was written.
    """
    subject = Subject.of(as_results(results), subscriber, thread_count(threads))
    folder = subject.results.folder
    file = _file(path, folder)
    paper = paper or ("letter" if subject.measures.is_us else "a4")
    sheet = PAPERS[check_choice("paper", str(paper).lower(), PAPERS)]
    cover = Cover(
        title=_words("title", title) or subject.summary.name,
        subtitle="Radio coverage proposal",
        author=_words("author", author),
        client=_words("client", client),
        date=_words("date", date) or today(subject.measures.is_us),
    )
    logo_file = None if logo is None else Path(logo)
    if logo_file:
        check_logo(logo_file)
    prices = find_costs(subject, costs, currency)
    inputs = [*subject.results.input_files, *prices.files, *filter(None, [logo_file])]
    refuse_inputs([file], inputs)

    if plan is None:
        chosen = find_plan(subject)
    else:
        chosen = given_plan(
            subject, plan if isinstance(plan, AcceptancePlan) else read_plan(Path(plan))
        )
    inputs += chosen.plan.input_files if chosen else ()
    findings = find_failures(subject, failures)
    blocks = [
        *answer(subject, prices, findings, sheet),
        *requirements(subject),
        *maps(subject, sheet),
        *sites(subject, prices),
        *budgets(subject),
        *findings.blocks,
        *acceptance(subject, chosen, sheet),
        *method(subject, cover),
    ]
    document = typeset(cover, blocks, sheet, logo_file)
    write_drawing(file, document, inputs, folder, named_by_user=path is not None)
    return file


def _file(path: str | os.PathLike[str] | None, folder: Path | None) -> Path:
    if path is None:
        if folder is None:
            raise InputError("name a file for the proposal, since the results are not in a folder")
        return folder / USUAL_NAME
    if Path(path).suffix.lower() != ".pdf":
        raise InputError(f"cannot write {path}: a proposal's name must end in .pdf")
    return Path(path)


def _words(name: str, given: object) -> str:
    """Text for the cover, on one line."""
    words = "" if given is None else " ".join(str(given).split())
    if len(words) > LONGEST_ON_THE_COVER:
        raise InputError(f"the {name} has {len(words)} letters; keep to {LONGEST_ON_THE_COVER}")
    return words
