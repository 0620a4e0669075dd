"""The manual, the README and the example scripts, followed as a reader would follow them."""

import contextlib
import importlib
import pkgutil
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

import geocov
from docs import make_examples, make_reference
from geocov import cli
from tests import world

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("[bde]*/**/README.md")])


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """A folder in which the README's `geocov demo` has been run."""
    folder = tmp_path_factory.mktemp("demo")
    (command,) = re.findall(r"^geocov (demo)$", (ROOT / "README.md").read_text("utf-8"), re.M)
    assert world.command(command, cwd=folder).returncode == 0
    assert (folder / "geocov-demo" / "report.html").exists()
    return folder


@pytest.mark.parametrize("name", ["keys.md", "commands.md", "api.md"])
def test_the_references_are_those_of_the_code(name):
    assert (ROOT / "docs" / name).read_text("utf-8") == make_reference.pages()[name], "make docs"


def test_the_changelog_begins_with_this_version():
    headings = re.findall(r"^## (.+)", (ROOT / "CHANGELOG.md").read_text("utf-8"), re.M)
    assert headings[0] == geocov.__version__
    versions = [tuple(map(int, heading.split("."))) for heading in headings]
    assert versions == sorted(set(versions), reverse=True)


def test_every_link_leads_somewhere():
    def anchors(page):
        headings = re.findall(r"^#+ (.+)", page.read_text("utf-8"), re.M)
        return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}

    broken = []
    for page in PAGES:
        for file, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text("utf-8")):
            target = page.parent / file if file else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {file}#{anchor}")
    assert not broken


@pytest.mark.parametrize("name", make_examples.PAGES)
def test_a_pages_commands_print_its_figures(name, tmp_path):
    def percents(text):
        return [float(each) for each in re.findall(r"(\d+\.\d) %", text)]

    page = (ROOT / "docs" / name).read_text("utf-8")
    renewed = make_examples.follow(
        page, tmp_path, lambda words, cwd: world.command(*words, cwd=cwd)
    )
    assert percents(renewed) == pytest.approx(percents(page), abs=0.11), "make docs"


@pytest.mark.parametrize("page", ["python.md", "large.md", "methods.md", "congestion.md"])
def test_the_python_in_a_page_runs(demo, page):
    blocks = re.findall(
        r"^```python\n(.*?)^```", (ROOT / "docs" / page).read_text("utf-8"), re.M | re.S
    )
    assert blocks
    with contextlib.chdir(demo):
        for block in blocks:
            exec(block, {})


@pytest.mark.parametrize(
    ("script", "printed"),
    [
        ("move_a_site.py", "west gains"),
        ("acceptance.py", "accepted: True"),
        ("calibrate.py", "σ is"),
    ],
)
def test_the_example_scripts(demo, tmp_path, capsys, script, printed):
    with contextlib.chdir(shutil.copytree(demo, tmp_path / "copy")):
        runpy.run_path(str(ROOT / "examples" / script))
    assert printed in capsys.readouterr().out


def test_the_readmes_planner_opens_the_demo(tmp_path, monkeypatch):
    served = []
    monkeypatch.setattr("geocov.planner.server.serve", lambda study, **_: served.append(study))
    for text in (ROOT / "README.md").read_text("utf-8"), (ROOT / "Makefile").read_text("utf-8"):
        (command,) = re.findall(r"geocov (demo --serve)$", text, re.M)
        assert world.command(*shlex.split(command), cwd=tmp_path).returncode == 0
    assert [geocov.Study.load(tmp_path / path).name for path in served] == ["Jacksboro demo"] * 2


def test_no_public_name_is_shadowed_by_a_module():
    modules = {module.name for module in pkgutil.iter_modules(geocov.__path__)}
    assert modules & set(geocov.__all__) == {"stats"}
    for name, home in geocov._HOMES.items():
        assert getattr(geocov, name) is getattr(importlib.import_module(f"geocov.{home}"), name)
    assert set(geocov.__all__) - set(geocov._HOMES) == {"GeocovError", "GeocovWarning", "stats"}


def test_the_help_lists_every_command_under_one_task():
    listed = re.findall(r"^  ([a-z]+)  ", world.command("--help").stdout, re.M)
    named = [each.name or each.callback.__name__ for each in cli.app.registered_commands]
    assert sorted(listed) == sorted({*named, "acceptance"} - {"optimise"})
