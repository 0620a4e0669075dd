"""One file over HTTP: whole and checked, or not at all."""

import contextlib
import os
import secrets
import time
from collections.abc import Callable, Generator
from pathlib import Path

from geocov.errors import DownloadError
from geocov.files.downloads.progress import BYTES, RETRIES
from geocov.files.downloads.waiting import awaited, pause
from geocov.version import VERSION

TIMEOUT_S = 30.0
"""For connecting, and for each read."""
RETRY_WAITS_S = (1.0, 3.0, 8.0)
LONGEST_WAIT_S = 60.0
"""A server that asks for a longer one is not tried again."""
LARGEST_FILE_BYTES = 2_000_000_000
CHUNK_BYTES = 1 << 15
"""Small enough that progress shows on a slow line."""


class _AbsentError(Exception):
    """The server says that it has no such file."""


class _PassingError(Exception):
    """Another try may work, after `wait_s` if the server asked for that."""

    def __init__(self, cause: str, wait_s: float = 0.0) -> None:
        super().__init__(cause)
        self.wait_s = wait_s


def fetch(url: str, path: Path, fault: Callable[[Path], str | None]) -> bool:
    """Download to `path`; False if the server says that it has no such file.

    `fault` says what is wrong with a file that has arrived, if anything is.
    """
    part = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        asked_wait_s = 0.0
        cause = None
        for number, usual_wait_s in enumerate((0.0, *RETRY_WAITS_S), 1):
            if cause:
                RETRIES.tell(cause, number, len(RETRY_WAITS_S) + 1)
            pause(max(usual_wait_s, asked_wait_s))
            asked_wait_s = 0.0
            try:
                _receive(url, part, path.name)
                if not (cause := fault(part)):
                    part.replace(path)
                    return True
            except _AbsentError:
                return False
            except _PassingError as error:
                cause = str(error)
                asked_wait_s = error.wait_s
    except OSError as error:
        raise DownloadError(
            f"cannot keep downloads in {path.parent}: {error.strerror}; "
            "set GEOCOV_CACHE_DIR to another folder"
        ) from None
    finally:
        with contextlib.suppress(OSError):
            part.unlink()
    raise DownloadError(
        f"cannot download {url} in {len(RETRY_WAITS_S) + 1} tries: {cause}; check the network, "
        "set GEOCOV_MIRROR, or use local files"
    )


def _asked_wait_s(retry_after: str) -> float:
    """From a Retry-After header, which holds seconds or a date. 0 if it holds neither."""
    from email.utils import mktime_tz, parsedate_tz

    if retry_after.strip().isdecimal():
        return float(retry_after)
    date = parsedate_tz(retry_after)
    try:
        return max(mktime_tz(date) - time.time(), 0.0) if date else 0.0
    except (OverflowError, ValueError):
        return 0.0


def _receive(url: str, part: Path, name: str) -> None:
    with contextlib.closing(awaited(_chunks(url))) as chunks, part.open("wb") as file:
        for chunk, total in chunks:
            file.write(chunk)
            if max(file.tell(), total or 0) > LARGEST_FILE_BYTES:
                raise DownloadError(f"{url} is far larger than any tile should be")
            BYTES.tell(name, file.tell(), total)
        file.flush()
        os.fsync(file.fileno())


def _chunks(url: str) -> Generator[tuple[bytes, int | None], None, None]:
    """Each piece of a file, with the size of the whole if the server gives it."""
    import requests

    headers = {"User-Agent": f"geocov/{VERSION}", "Accept-Encoding": "identity"}
    try:
        with requests.get(url, headers=headers, stream=True, timeout=TIMEOUT_S) as response:
            _check_status(url, response.status_code, response.headers.get("Retry-After", ""))
            length = response.headers.get("Content-Length", "")
            total = int(length) if length.isdecimal() else None
            for chunk in response.iter_content(CHUNK_BYTES):
                yield chunk, total
    except requests.Timeout:
        raise _PassingError(f"no answer in {TIMEOUT_S:g} s") from None
    except requests.exceptions.SSLError:
        raise _PassingError("the server's certificate is not trusted") from None
    except requests.exceptions.ChunkedEncodingError:
        raise _PassingError("the transfer was cut short") from None
    except requests.RequestException:
        raise _PassingError("the connection failed") from None


def _check_status(url: str, status: int, retry_after: str) -> None:
    if status == 404:
        raise _AbsentError
    if status >= 500 or status in (408, 429):
        wait_s = _asked_wait_s(retry_after)
        if wait_s > LONGEST_WAIT_S:
            raise DownloadError(
                f"cannot download {url}: the server answered {status}, and asks for a wait "
                f"of {wait_s:,.0f} s; try again then, set GEOCOV_MIRROR, or use local files"
            )
        raise _PassingError(f"the server answered {status}", wait_s)
    if status != 200:
        raise DownloadError(f"cannot download {url}: the server answered {status}")
