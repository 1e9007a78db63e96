"""The one check that every request passes, the WebSocket included."""

import secrets
from http.cookies import CookieError, SimpleCookie
from typing import Any
from urllib.parse import parse_qs

HOST = "127.0.0.1"
_POLICY = (
    "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'"
)
_HEADERS = {
    "content-security-policy": _POLICY,
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cross-origin-resource-policy": "same-origin",
    "cache-control": "no-cache",
}
_REFUSAL = b"Open the address that slopewise app printed, with its token.\n"


class Guard:
    """Another page in the same browser must not reach the app, and nor must another user.

    The Host stops a name that is rebound to this machine. The Origin stops a page on another of
    its ports, which is the same site, and so would be sent the cookie.
    """

    def __init__(self, app: Any, port: int, token: str) -> None:
        self._app, self._token = app, token.encode()
        self._hosts = {f"{HOST}:{port}", f"localhost:{port}"}
        self._cookie = f"slopewise-{port}"  # since a cookie is not kept to its port

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
            return
        headers = {name.decode("latin-1"): x.decode("latin-1") for name, x in scope["headers"]}
        is_entry = self._is_entry(scope)
        if not (
            self._is_from_here(scope, headers, is_entry) and (is_entry or self._has_cookie(headers))
        ):
            await _refuse(scope, send)
            return
        added = dict(_HEADERS)
        if is_entry:
            added["set-cookie"] = (
                f"{self._cookie}={self._token.decode()}; HttpOnly; SameSite=Strict; Path=/"
            )

        async def with_headers(message: Any) -> None:
            if message["type"] == "http.response.start":
                own = list(message.get("headers", ()))
                more = [(name.encode(), x.encode()) for name, x in added.items()]
                message["headers"] = own + [x for x in more if x[0] not in dict(own)]
            await send(message)

        await self._app(scope, receive, with_headers)

    def _is_entry(self, scope: Any) -> bool:
        """Only the page itself takes the token from its address."""
        given = parse_qs(scope["query_string"].decode("latin-1")).get("token", [""])[0]
        is_page = scope["type"] == "http" and (scope["method"], scope["path"]) == ("GET", "/")
        return is_page and self._is_token(given)

    def _is_from_here(self, scope: Any, headers: dict[str, str], is_entry: bool) -> bool:
        if (host := headers.get("host")) not in self._hosts:
            return False
        is_reading = scope["type"] == "http" and scope["method"] in ("GET", "HEAD")
        if "origin" in headers or not is_reading:
            return headers.get("origin") == f"http://{host}"
        is_page = is_entry or scope["path"] == "/"  # which only loads, and cannot be framed
        return is_page or headers.get("sec-fetch-site", "none") in ("none", "same-origin")

    def _has_cookie(self, headers: dict[str, str]) -> bool:
        for part in headers.get("cookie", "").split(";"):
            try:
                own = SimpleCookie(part).get(self._cookie)
            except CookieError:  # another program's, on this host
                continue
            if own and self._is_token(own.value):
                return True
        return False

    def _is_token(self, given: str) -> bool:
        return secrets.compare_digest(given.encode(errors="replace"), self._token)


async def _refuse(scope: Any, send: Any) -> None:
    if scope["type"] == "websocket":
        await send({"type": "websocket.close", "code": 1008})
        return
    headers = [(b"content-type", b"text/plain")]
    await send({"type": "http.response.start", "status": 403, "headers": headers})
    await send({"type": "http.response.body", "body": _REFUSAL})
