"""What a result has to say of how it was made."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Provenance:
    """Each step of opening a study fills its own, and they are then added together."""

    warnings: list[str] = field(default_factory=list)
    credits: list[str] = field(default_factory=list)
    inputs: dict[str, list[Path]] = field(default_factory=dict)
    """By the part that they play."""

    def read(self, role: str, path: Path) -> Path:
        """Note a file that is about to be read."""
        self.inputs.setdefault(role, []).append(path)
        return path

    @property
    def files(self) -> list[Path]:
        return [path for paths in self.inputs.values() for path in paths]

    def __add__(self, other: "Provenance") -> "Provenance":
        """Both, in order, with nothing twice."""
        inputs = {
            role: list(dict.fromkeys([*self.inputs.get(role, ()), *other.inputs.get(role, ())]))
            for role in self.inputs | other.inputs
        }
        return Provenance(
            warnings=list(dict.fromkeys(self.warnings + other.warnings)),
            credits=list(dict.fromkeys(self.credits + other.credits)),
            inputs=inputs,
        )
