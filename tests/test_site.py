"""The manual as a site, beside its pages as plain Markdown."""

import collections
import functools
import http.server
import re
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[1]


class QuietHandler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        """Requests are not printed."""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    command = [sys.executable, "-m", "mkdocs", "build", "--site-dir", folder]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 0, done.stderr
    return folder


@pytest.fixture
def address(site):
    handler = functools.partial(QuietHandler, directory=site)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


def parts_of(html):
    return collections.Counter(re.findall(r"<(h[1-4]|ul|ol|li|tr|td|pre|img|strong|em)\b", html))


@pytest.mark.parametrize(
    "page", ["CHANGELOG.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: Path(page).name
)
def test_a_page_has_the_lists_tables_and_code_of_its_markdown(site, page):
    """For MkDocs, a list needs a blank line above it, and nests by four spaces."""
    source = ROOT / page
    plain = MarkdownIt("commonmark").enable("table").render(source.read_text("utf-8"))
    built = (site / source.relative_to(ROOT)).with_suffix(".html").read_text("utf-8")
    article = built.partition("<article")[2].partition("</article>")[0]
    assert parts_of(article) == parts_of(plain)
    assert article.count(r"\|") == plain.count(r"\|")


def test_search_finds_a_key_and_nothing_comes_from_another_host(browser, address):
    browser.get("about:blank")
    browser.execute_cdp_cmd(
        "Emulation.setDeviceMetricsOverride",
        {"width": 1300, "height": 800, "deviceScaleFactor": 1, "mobile": False},
    )
    browser.requests()  # reading the logs empties them
    browser.errors()
    browser.get(address)
    assert browser.find("article img").get_property("naturalWidth") > 0
    browser.find(".md-search__input").click()
    browser.find(".md-search__input").send_keys("max_delay_spread_us")
    browser.wait_for("document.querySelector('.md-search-result__link[href*=simulcast]')", 30)
    assert [url for url in browser.requests() if not url.startswith(address)] == []
    assert browser.errors() == []
