"""What MkDocs needs to build the manual from pages that are written to be read as plain Markdown.

The site has the repository's own layout, so a page's relative links hold in both.
"""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[1]

_LINK = re.compile(r"\[([^]]+)\]\(([^)]+)\)")
_FENCE_WITH_FILE_NAME = re.compile(r"^```(\w+) (\S+)$", re.MULTILINE)


def on_config(config: MkDocsConfig) -> None:
    config.nav = [{"Home": "README.md"}]
    for purpose, pages in _manual().items():
        config.nav.append({purpose: [{title: path} for title, path in pages.items()]})


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """The theme's files, and ours by their paths in the repository."""
    in_docs = [file for file in files if file.src_dir == config.docs_dir]
    of_theme = [file for file in files if file.src_dir != config.docs_dir]
    listed = [path for pages in _manual().values() for path in pages.values()]
    paths = {"README.md", *listed, *config.extra_css}
    paths |= {f"docs/{file.src_uri}" for file in in_docs if not _is_python(file)}
    ours = [File(path, str(ROOT), config.site_dir, config.use_directory_urls) for path in paths]
    return Files([*of_theme, *sorted(ours, key=lambda file: file.src_uri)])


def on_page_markdown(markdown: str, **_: object) -> str:
    """A file's name after a fence's language becomes the block's title."""
    return _FENCE_WITH_FILE_NAME.sub(r'```\1 title="\2"', markdown)


def on_page_content(html: str, **_: object) -> str:
    """Python-Markdown keeps the backslash of a bar that is escaped in a table's code."""
    return re.sub(r"<td.*</td>", lambda cell: cell[0].replace(r"\|", "|"), html)


def _is_python(file: File) -> bool:
    return file.src_uri.endswith((".py", ".pyc"))


def _manual() -> dict[str, dict[str, str]]:
    """The README's table of pages: for each of its rows, their paths by title."""
    table = (ROOT / "README.md").read_text("utf-8").partition("\n## Manual\n")[2]
    rows = re.findall(r"^\| (.+?) \| (\[.+) \|$", table, re.MULTILINE)
    return {
        purpose: {text[0].upper() + text[1:]: path for text, path in _LINK.findall(cell)}
        for purpose, cell in rows
    }
