import shutil
from pathlib import Path

import pytest

import geocov

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.mark.parametrize("name", sorted(path.name for path in EXAMPLES.glob("bay-*.toml")))
@pytest.mark.posix
def test_each_study_is_ready_to_run(real, tmp_path, name):
    examples = shutil.copytree(EXAMPLES, tmp_path / "examples")
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "bay").symlink_to(real("bay"))
    assert geocov.check(examples / name).is_ready
