"""Run the manual's examples, and renew their output and pictures: python docs/make_examples.py

Each page of `PAGES` is followed as a reader would follow it, in a folder that has the demo's data.
A fenced block whose language is followed by a file's name is saved under that name. In a `console`
block, each line that starts with "$ " is run, and what it prints is put under it. A PNG that the
commands draw replaces the one of its name in docs/pictures.
"""

import re
import shlex
import subprocess
import sys
import tempfile
import textwrap
from collections.abc import Callable
from pathlib import Path

from PIL import Image

from geocov.starting.demo import write_demo

DOCS = Path(__file__).parent
PAGES = (
    *("tutorial.md", "tender.md", "budget.md", "optimize.md", "simulcast.md", "talkback.md"),
    *("adjacent.md", "echoes.md", "congestion.md", "models.md", "heights.md", "broadcast.md"),
)
SCRIPTS = ("acceptance.py", "calibrate.py")
DRAWN_AS = {
    "models.png": "models/models.png",
    "design-after.png": "design/after.png",
    "design-curve.png": "design/curve.png",
}
DRAWN_BY_SCRIPTS = {
    "demo.png": "geocov-demo/map.png",
    "acceptance.png": "geocov-demo/test/outcome.png",
    "residuals.png": "geocov-demo/calibration/residuals.png",
}
WIDEST_PICTURE = 900
COMPILING = re.compile(r"^(Compiling for|  \d+ functions so far).*\n", re.MULTILINE)
BLOCK = re.compile(r"^```(?P<language>\w+) ?(?P<file>.*)\n(?P<body>(?:.*\n)*?)```$", re.MULTILINE)

Runner = Callable[[list[str], Path], subprocess.CompletedProcess[str]]


def follow(page: str, folder: Path, run: Runner) -> str:
    """The page's text, with what its commands print now."""
    write_demo(folder)

    def renewed(block: re.Match[str]) -> str:
        if block["file"]:
            (folder / block["file"]).write_text(block["body"], encoding="utf-8")
        if block["language"] != "console":
            return block[0]
        lines = []
        for command in re.findall(r"^\$ ((?:.*\\\n)*.*)", block["body"], re.MULTILINE):
            done = run(shlex.split(command.replace("\\\n", " "))[1:], folder)
            if done.returncode:
                raise RuntimeError(f"{command}: {done.stderr}")
            printed = (done.stderr + done.stdout).replace(f"{folder.resolve()}/", "")
            lines += [f"$ {command}", *map(_wrapped, COMPILING.sub("", printed).splitlines())]
        return "\n".join(["```console", *lines, "```"])

    return BLOCK.sub(renewed, page)


def _wrapped(line: str) -> str:
    is_prose = len(line) > 100 and "   " not in line
    return textwrap.fill(line, 100, subsequent_indent="  ") if is_prose else line.rstrip()


def _run(arguments: list[str], folder: Path) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-m", "geocov", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", check=False)


def _keep_picture(drawn: Path, kept: Path) -> None:
    """In 256 colours, which makes it a third of the size."""
    picture = Image.open(drawn).convert("RGB")
    picture.thumbnail((WIDEST_PICTURE, WIDEST_PICTURE), Image.Resampling.LANCZOS)
    kept.parent.mkdir(exist_ok=True)
    picture.quantize(256, Image.Quantize.FASTOCTREE).save(kept, optimize=True)


def main() -> None:
    for name in sys.argv[1:] or PAGES:
        with tempfile.TemporaryDirectory() as scratch:
            page = follow((DOCS / name).read_text(encoding="utf-8"), Path(scratch), _run)
            (DOCS / name).write_text(page, encoding="utf-8")
            for picture in re.findall(r"\]\(pictures/(.+?\.png)\)", page):
                if (drawn := Path(scratch, DRAWN_AS.get(picture, picture))).exists():
                    _keep_picture(drawn, DOCS / "pictures" / picture)
    if not sys.argv[1:]:
        _renew_from_scripts()


def _renew_from_scripts() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        _run(["demo"], Path(scratch)).check_returncode()
        for script in SCRIPTS:
            command = [sys.executable, str(DOCS.parent / "examples" / script)]
            subprocess.run(command, cwd=scratch, check=True)
        for picture, drawn in DRAWN_BY_SCRIPTS.items():
            _keep_picture(Path(scratch, drawn), DOCS / "pictures" / picture)


if __name__ == "__main__":
    main()
