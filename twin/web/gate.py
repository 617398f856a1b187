"""What every request must pass before its body is read, and the headers of every answer."""

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from twin.web.access import Access
from twin.web.errors import refusal

LARGEST_BODY = 4 * 2**20  # bytes
SIGN_IN = "/api/session"
_PUBLIC = ("/", "/healthz", SIGN_IN)  # as are the page's own files, which hold no data

HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


class Gate:
    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app = app
        self._access = access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(HEADERS)
            await send(message)

        answer = self._app
        try:
            self._check(Request(scope))
        except HTTPException as error:
            answer = refusal(error.status_code, error.detail, error.headers)
        await answer(scope, receive, send_with_headers)

    def _check(self, request: Request) -> None:
        path = request.scope["path"]
        if path not in _PUBLIC and not path.startswith("/static/"):
            self._access.check(request)
        if request.method not in ("GET", "HEAD"):
            _check_origin(request)
            _check_body(request)


def _check_origin(request: Request) -> None:
    """Browsers say whose page sent a request. Programs say nothing, and need not."""
    headers = request.headers
    if site := headers.get("sec-fetch-site"):
        is_foreign = site not in ("same-origin", "none")
    else:
        origin = headers.get("origin")
        is_foreign = origin is not None and origin.partition("://")[2] != headers.get("host")
    if is_foreign:
        raise HTTPException(403, "Changes from another site's page are refused.")


def _check_body(request: Request) -> None:
    headers = request.headers
    if "transfer-encoding" in headers:
        raise HTTPException(411, "Send the body whole, with a Content-Length.")
    size = int(headers.get("content-length", 0))
    if size > LARGEST_BODY:
        raise HTTPException(413, f"Send at most {LARGEST_BODY // 2**20} MiB at a time.")
    kind = headers.get("content-type", "").partition(";")[0].strip().lower()
    if (size or kind) and kind != "application/json":
        raise HTTPException(415, "Send JSON, with `Content-Type: application/json`.")
