"""How a study names a contour: "Hill" for a site's service contour, or "Hill:interference"."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from geocov.contours.terms import KINDS
from geocov.errors import InputError, suggest
from geocov.study.contents import StudyContents
from geocov.study.site import name_key

Names = str | Sequence[str] | None


class ContourName(NamedTuple):
    site: str
    """As the study spells it."""
    kind: str
    """service or interference."""

    def __str__(self) -> str:
        return f'the {self.kind} contour of "{self.site}"'

    @property
    def spelt(self) -> str:
        """As a key or a flag takes it."""
        return f"{self.site}:{self.kind}"


def contours_named(names: Names, site_names: Sequence[str]) -> list[ContourName]:
    """The contours that a key names, each once. Letter case does not matter."""
    spellings = {name_key(name): name for name in site_names}
    return list(dict.fromkeys(_contour_named(name, spellings) for name in _as_list(names)))


def contours_in(study: StudyContents, names: Names) -> list[ContourName]:
    """The same, among a study's sites, switched on or off."""
    return contours_named(names, [site.name for site in study.all_sites]) if names else []


def ground_contours(study: StudyContents) -> dict[ContourName, str]:
    """Those that are a study's area or a requirement's zone, each with the first key to name it."""
    keys = {"[area] contour": study.area.contour}
    keys |= {f'requirement "{each.name}"': each.contour for each in study.requirements or ()}
    found: dict[ContourName, str] = {}
    for key, names in keys.items():
        try:
            found |= {name: key for name in contours_in(study, names) if name not in found}
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
    return found


def in_words(contours: Sequence[ContourName]) -> str:
    """Such as: the service contour of "Hill"."""
    return str(contours[0]) if len(contours) == 1 else f"{len(contours)} contours"


def after_renaming(study: StudyContents, old_name: str, new_name: str) -> dict[str, Any]:
    """The changes to a study's tables by which a site's contours keep to it under a new name."""
    spellings = {name_key(site.name): site.name for site in study.all_sites}

    def renamed(names: Any) -> Any:
        if isinstance(names, list):
            return list(map(renamed, names))
        if not isinstance(names, str):
            return names
        site, kind = _parts(names, spellings)
        if name_key(site) != name_key(old_name):
            return names
        return f"{new_name}:{kind}" if kind else new_name

    changes: dict[str, Any] = {}
    area = {key: getattr(study.area, key) for key in ("contour", "draw_contours")}
    if area := {key: renamed(names) for key, names in area.items() if renamed(names) != names}:
        changes["area"] = area
    requirements = study.requirements or ()
    if any(renamed(each.contour) != each.contour for each in requirements):
        changes["requirements"] = [
            each.model_copy(update={"contour": renamed(each.contour)}) for each in requirements
        ]
    return changes


def _as_list(names: Names) -> Sequence[str]:
    return [names] if isinstance(names, str) else names or ()


def _parts(name: str, spellings: dict[str, str]) -> tuple[str, str | None]:
    """A site, and the kind if it is stated. A site's own name may have a colon in it."""
    site, colon, kind = name.rpartition(":")
    if name_key(name) in spellings or not colon:
        return name, None
    return (site, kind) if name_key(kind) in KINDS or name_key(site) in spellings else (name, None)


def _contour_named(name: str, spellings: dict[str, str]) -> ContourName:
    site, kind = _parts(name, spellings)
    if name_key(site) not in spellings:
        advice = suggest(site, list(spellings.values())[:50]) if spellings else "it has none"
        raise InputError(f'the study has no site "{site}" to have a contour; {advice}')
    kind = "service" if kind is None else name_key(kind)
    if kind not in KINDS:
        raise InputError(
            f'there is no contour "{name}"; give "{site}" for the service contour, or '
            f'"{site}:interference"'
        )
    return ContourName(spellings[name_key(site)], kind)
