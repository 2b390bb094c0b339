"""Keep out other sites' pages and clients without the token, and turn errors into responses."""

import base64
import hmac
import re
from collections.abc import Callable
from contextlib import suppress

from starlette.datastructures import Headers, MutableHeaders, QueryParams
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from smolkg.errors import Error
from smolkg.frontends.server.refusals import RefusalError, response_to
from smolkg.frontends.server.settings import ServerSettings, is_loopback

WARNING_HEADER, STATE_HEADER, HINT_HEADER = "Smolkg-Warning", "Smolkg-State", "Smolkg-Hint"
ENDPOINT_PATHS = ("/sparql", "/sparql/")

SUBSCRIBE_PATH = "/subscribe"
_SHARED_PATHS = (*ENDPOINT_PATHS, SUBSCRIBE_PATH)
_ALWAYS = [
    (b"cache-control", b"no-store"),
    (b"x-content-type-options", b"nosniff"),
    (b"referrer-policy", b"no-referrer"),
    (b"content-security-policy", b"default-src 'self'; base-uri 'none'; frame-ancestors 'none'"),
]
_PREFLIGHT = {
    "Access-Control-Allow-Methods": "GET, POST",
    "Access-Control-Allow-Headers": "Accept, Authorization, Content-Type",
    "Access-Control-Max-Age": "600",
}


class Access:
    """`state` says how the program is, which only clients that are let in are told."""

    def __init__(self, app: ASGIApp, settings: ServerSettings, state: Callable[[], str]) -> None:
        self._state = state
        self._app = app
        self._settings = settings
        self._origins = {origin.lower().removesuffix("/") for origin in settings.cors}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = Headers(scope=scope)
        origin = headers.get("origin")
        is_shared = bool(origin and scope["path"] in _SHARED_PATHS and self._origins & {"*", origin.lower()})

        is_let_in = False

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_ALWAYS]
                if is_let_in:
                    message["headers"].append((STATE_HEADER.lower().encode(), self._state().encode()))
                if origin and is_shared:
                    added = MutableHeaders(scope=message)
                    added["Access-Control-Allow-Origin"] = origin
                    added["Access-Control-Expose-Headers"] = (
                        f"{WARNING_HEADER}, {STATE_HEADER}, {HINT_HEADER}"
                    )
                    added.add_vary_header("Origin")
            await send(message)

        try:
            self._check_host(headers.get("host", ""))
            if not is_shared:
                _check_site(headers, _is_page(scope))
            if is_shared and scope["method"] == "OPTIONS":
                await Response(status_code=204, headers=_PREFLIGHT)(scope, receive, send_with_headers)
                return
            if self._settings.token and not _is_page(scope):
                _check_token(self._settings.token, headers, QueryParams(scope["query_string"]))
            is_let_in = not _is_page(scope)
            await self._app(scope, receive, send_with_headers)
        except Error as error:
            await response_to(error)(scope, receive, send_with_headers)
        except HTTPException as error:
            await response_to(RefusalError(error.status_code, error.detail))(
                scope, receive, send_with_headers
            )
        except ClientDisconnect:
            await Response(status_code=400)(scope, receive, send)

    def _check_host(self, host: str) -> None:
        """Another site can point its own name at loopback, but cannot know a token."""
        if not self._settings.token and not is_loopback(re.sub(r":[0-9]*$", "", host)):
            hint = "ask for localhost, or start the server with a token"
            raise RefusalError(403, "the request's Host is not this machine", hint)


def _is_page(scope: Scope) -> bool:
    """The console's own files, which hold nothing of the program."""
    is_front = scope["path"] == "/" and not scope["query_string"]
    return scope["method"] in ("GET", "HEAD") and (is_front or scope["path"].startswith("/static/"))


def _check_site(headers: Headers, is_page: bool) -> None:
    origin = headers.get("origin")
    # A browser sends no Origin for an image or a link, but still says where that stands.
    is_foreign = (
        origin.partition("://")[2].lower() != headers.get("host", "").lower()
        if origin is not None
        else headers.get("sec-fetch-site") in ("cross-site", "same-site") and not is_page
    )
    if is_foreign:
        raise RefusalError(403, "the request comes from another site's page", "--cors opens /sparql to one")


def _check_token(token: str, headers: Headers, parameters: QueryParams) -> None:
    scheme, _, shown = headers.get("authorization", "").partition(" ")
    candidates = [parameters.get("token", "").encode(errors="replace")]
    if scheme.lower() == "bearer":
        candidates.append(shown.strip().encode())
    elif scheme.lower() == "basic":
        with suppress(ValueError):
            candidates.append(base64.b64decode(shown).partition(b":")[2])
    if not any(hmac.compare_digest(each, token.encode()) for each in candidates):
        hint = "send it as 'Authorization: Bearer TOKEN'"
        raise RefusalError(
            401, "this server needs its token", hint, {"WWW-Authenticate": 'Bearer realm="smolkg"'}
        )
