"""Who may speak to the studio, and how much they may send."""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LARGEST_UPLOAD = 2**29  # bytes
LARGEST_MESSAGE = 2**21
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data:; base-uri 'none'; "
        "form-action 'none'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    """Lets through only the studio's own page.

    The token is the first part of every path. A cookie would also be sent to the machine's other ports.
    """

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self.app, self.root = app, f"/{token}"
        self.hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        if refusal := self._refusal(scope["path"], Headers(scope=scope)):
            status, reason = refusal
            await JSONResponse({"error": reason}, status)(scope, receive, send_with_headers)
        else:
            await self.app({**scope, "root_path": self.root}, receive, send_with_headers)

    def _refusal(self, path: str, headers: Headers) -> tuple[int, str] | None:
        host = headers.get("host")
        if host not in self.hosts or headers.get("origin", f"http://{host}") != f"http://{host}":
            return 403, "the studio answers only its own page, on the machine that runs it"
        if not secrets.compare_digest(path[: len(self.root) + 1].encode(), f"{self.root}/".encode()):
            return 403, "open the whole address that `morphsynth studio` printed; it is new at each start"
        if "transfer-encoding" in headers:
            return 411, "a request must state its length"
        limit = LARGEST_UPLOAD if path == f"{self.root}/images" else LARGEST_MESSAGE
        if int(headers.get("content-length", 0)) > limit:
            return 413, f"this is over the limit of {limit >> 20} MB; name a large file on the command line"
        return None
