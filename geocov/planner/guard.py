"""What keeps the planner its user's alone.

Other pages in the same browser, and other users of the machine, can reach a port on loopback. So a
request must have the secret, must name this host (which a rebound DNS name does not), and must not
come from another origin.
"""

import hmac
from collections.abc import Callable

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from geocov.plots.webmap.tiles import TileSource

LOOPBACK = "127.0.0.1"
LARGEST_BODY_BYTES = 16_384
LONGEST_QUERY_BYTES = 1024


class Guard:
    """Around an application whose routes all begin with /SECRET/."""

    def __init__(
        self, app: ASGIApp, secret: str, port: int, tiles: Callable[[], TileSource | None]
    ) -> None:
        """`tiles` gives the base map that the user has asked for, if any."""
        self._app = app
        self._prefix = f"/{secret}/".encode()
        self._hosts = {f"{name}:{port}" for name in (LOOPBACK, "localhost")}
        self._tiles = tiles

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.setdefault(
                    "Content-Security-Policy", content_policy(self._tiles(), "'self'")
                )
                headers["Cache-Control"] = "no-store"
                headers["Cross-Origin-Resource-Policy"] = "same-origin"
                headers["Referrer-Policy"] = "same-origin"
                headers["X-Content-Type-Options"] = "nosniff"
            await send(message)

        await (self._refusal(scope) or self._app)(scope, receive, send_guarded)

    def _refusal(self, scope: Scope) -> PlainTextResponse | None:
        headers = Headers(scope=scope)
        host = headers.get("host")
        if host not in self._hosts:
            return PlainTextResponse("This planner answers only under its own address.", 403)
        if headers.get("origin", f"http://{host}") != f"http://{host}":
            return PlainTextResponse("This planner answers only its own page.", 403)
        if not hmac.compare_digest(scope["raw_path"][: len(self._prefix)], self._prefix):
            return PlainTextResponse("Open the whole address that geocov serve printed.", 403)
        if len(scope["query_string"]) > LONGEST_QUERY_BYTES:
            return PlainTextResponse("The address is too long.", 414)
        if "transfer-encoding" in headers:
            return PlainTextResponse("A request must state its length.", 411)
        if scope["method"] == "POST" and scope["raw_path"].startswith(self._prefix + b"upload/"):
            is_files = headers.get("content-type") == "application/octet-stream"
            # Each kind of file has its own limits, which uploads.py keeps.
            return None if is_files else PlainTextResponse("An upload must be files.", 415)
        if int(headers.get("content-length", "0")) > LARGEST_BODY_BYTES:
            return PlainTextResponse("The request is too large.", 413)
        if scope["method"] == "POST" and headers.get("content-type") != "application/json":
            return PlainTextResponse("A request must be JSON.", 415)
        return None


def content_policy(tiles: TileSource | None, code_from: str) -> str:
    """Which stops a page from loading anything from outside, but a base map that was asked for."""
    return (
        f"default-src 'none'; script-src {code_from}; style-src {code_from}; connect-src 'self'; "
        f"img-src 'self' data: {tiles.host if tiles else ''}; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    )
