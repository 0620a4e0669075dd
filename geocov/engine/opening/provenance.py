"""What a result has to say of how it was made."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from geocov.files.memory.inputs import Input

AnyInput = TypeVar("AnyInput", bound=Input)


@dataclass
class Provenance:
    """A result's warnings, credits and input files. Each step of opening a study adds its own."""

    warnings: list[str] = field(default_factory=list)
    credits: list[str] = field(default_factory=list)
    inputs: dict[str, list[Path]] = field(default_factory=dict)
    """The files that were read, by the part that they play."""

    def read(self, role: str, path: AnyInput) -> AnyInput:
        """Note a file that is about to be read. The study's settings tell of what is in memory."""
        if isinstance(path, Path):
            self.inputs.setdefault(role, []).append(path)
        return path

    @property
    def files(self) -> list[Path]:
        return [path for paths in self.inputs.values() for path in paths]

    def __add__(self, other: "Provenance") -> "Provenance":
        """Two provenances together, in order, with nothing twice."""
        inputs = {
            role: list(dict.fromkeys([*self.inputs.get(role, ()), *other.inputs.get(role, ())]))
            for role in self.inputs | other.inputs
        }
        return Provenance(
            warnings=list(dict.fromkeys(self.warnings + other.warnings)),
            credits=list(dict.fromkeys(self.credits + other.credits)),
            inputs=inputs,
        )
