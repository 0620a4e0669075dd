"""Fail unless each dependency is installed at exactly its lower bound in pyproject.toml.

A resolver passes over a release that is withdrawn, or that another dependency rules out. The bound
would then name a version that was never tested.
"""

import sys
import tomllib
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.version import Version


def fault_of(requirement: Requirement) -> str | None:
    bounds = [Version(each.version) for each in requirement.specifier if each.operator == ">="]
    installed = Version(metadata.version(requirement.name))
    if bounds == [installed]:
        return None
    return f"pyproject.toml has {requirement}, but the lowest that installs is {installed}"


def main() -> None:
    text = (Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8")
    project = tomllib.loads(text)["project"]
    declared = [*project["dependencies"], *project["optional-dependencies"]["dask"]]
    faults = [fault for each in declared if (fault := fault_of(Requirement(each)))]
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
