"""One HTTP request, with a time limit, retries, and redirects only where they may lead."""

import json
import os
import re
import socket
import time
from base64 import b64encode
from collections.abc import Iterator, Mapping
from contextlib import closing, suppress
from email.utils import mktime_tz, parsedate_tz
from http.client import HTTPConnection, HTTPException, HTTPMessage, HTTPSConnection, IncompleteRead
from random import Random
from ssl import SSLCertVerificationError
from threading import Timer
from typing import IO, NamedTuple
from urllib.parse import parse_qsl, urljoin

from smolkg.base.activity import doing
from smolkg.base.limits import time_left, wait
from smolkg.errors import InputError
from smolkg.rdf.remote.addresses import Address, Hosts, permission_hint

SECONDS = 30.0
_FIRST_PAUSE, _LONGEST_PAUSE = 0.1, 10.0
_JITTER = Random()  # the program may have seeded the shared one
_PASSING_STATUSES = (408, 429, 502, 503, 504)
_REDIRECTS, _SEE_OTHER = (301, 302, 307, 308), 303
_MOST_REDIRECTS = 5
_BLOCK, _LARGEST_REPLY = 1 << 16, 1 << 30
_LONGEST_QUOTE, _SHORTEST_KEY = 200, 6


class RemoteError(InputError):
    """A server gave no usable answer. `status` is that of HTTP, if the server refused."""

    def __init__(self, address: Address, cause: str, status: int | None = None, hint: str = "") -> None:
        super().__init__(f"{address}: {cause}", hint=hint)
        self.status = status


class Request(NamedTuple):
    """An HTTP request. It may be sent again, so it must do no harm if it is carried out twice."""

    method: str
    headers: Mapping[str, str]
    body: bytes | IO[bytes] = b""
    extra_seconds: float = 0

    def without(self, header: str) -> "Request":
        return self._replace(headers={name: value for name, value in self.headers.items() if name != header})


class Reply(NamedTuple):
    """An HTTP response, read to its end."""

    status: int
    headers: HTTPMessage
    body: bytes


class _Setback(NamedTuple):
    """A failure that may pass, and the seconds that the server has asked to be left alone."""

    error: RemoteError
    wait: float = 0


def send(address: Address, request: Request, hosts: Hosts) -> Reply:
    """Send a request, and again after a failure that may pass, for as long as `hosts.retry` allows.

    Args:
        address: Where to. Its credentials, and a header Authorization, go to its own server alone.
        request: What to send.
        hosts: The other servers that a redirect may lead to.

    Returns:
        A whole and successful reply.

    Raises:
        RemoteError: The last try failed.
        TimeoutError: The query that has set it off is at its time limit.
    """
    give_up, pauses = time.monotonic() + hosts.retry, backoff()
    while isinstance(outcome := _tried(address, request, hosts), _Setback):
        left, pause = give_up - time.monotonic(), next(pauses, None)
        if outcome.wait > max(left, 0):
            outcome.error.hint = f"it asks to wait {outcome.wait:.0f} s, which is longer than --retry allows"
        if pause is None or outcome.wait >= left:
            raise outcome.error
        with doing(f"waiting for {address.authority}"):
            wait(max(outcome.wait, min(pause, left)))
    return outcome


def backoff() -> Iterator[float]:
    """The pauses between tries. They vary, so that many twins do not all come back at once."""
    pause = _FIRST_PAUSE
    while True:
        yield pause * _JITTER.uniform(0.75, 1)
        pause = min(2 * pause, _LONGEST_PAUSE)


def _tried(address: Address, request: Request, hosts: Hosts) -> Reply | _Setback:
    """Raises a failure that another try would not mend."""
    seconds = min(SECONDS + request.extra_seconds, time_left())
    deadline = time.monotonic() + seconds
    try:
        reply = _followed(address, request, hosts, deadline)
    except (OSError, HTTPException, UnicodeError) as error:
        time_left()  # a client's query may have set this request off, and have run out of time
        is_late = time.monotonic() >= deadline
        failure = RemoteError(address, f"no whole answer came in {seconds:g} s" if is_late else _cause(error))
        if isinstance(error, SSLCertVerificationError | UnicodeError):
            raise failure from None
        return _Setback(failure)
    if reply.status < 300:
        return reply
    failure = RemoteError(address, _refusal(reply, address, request), reply.status)
    if reply.status not in _PASSING_STATUSES:
        raise failure
    return _Setback(failure, _retry_after(reply.headers))


def _retry_after(headers: HTTPMessage) -> float:
    """It is a number of seconds, or a date. The server's own clock counts, if it tells it."""
    text = headers.get("Retry-After", "").strip()
    if re.fullmatch(r"[0-9]+(\.[0-9]+)?", text):
        return float(text)
    then, now = parsedate_tz(text), parsedate_tz(headers.get("Date", ""))
    with suppress(ValueError, OverflowError):
        if then:
            return max(0, mktime_tz(then) - (mktime_tz(now) if now else time.time()))
    return 0


def _followed(first: Address, request: Request, hosts: Hosts, deadline: float) -> Reply:
    address = first
    for _ in range(_MOST_REDIRECTS + 1):
        if address.has_server_of(first):
            reply = _exchange(address, request, first.credentials, deadline)
        else:
            reply = _exchange(address, request.without("Authorization"), None, deadline)
        # After a PUT, the other page would not tell whether the graph was taken.
        sees_other = reply.status == _SEE_OTHER and request.method != "PUT"
        if not (reply.status in _REDIRECTS or sees_other) or "Location" not in reply.headers:
            return reply
        try:
            address = Address.of(urljoin(str(address), reply.headers["Location"]))
        except (InputError, ValueError):
            raise RemoteError(first, "it redirects to no HTTP address", reply.status) from None
        if not address.has_server_of(first) and address not in hosts:
            cause = f"it redirects to {address.authority}, which is not allowed"
            raise RemoteError(first, cause, reply.status, permission_hint(address))
        if sees_other:
            request = request.without("Content-Type")._replace(method="GET", body=b"")
    raise RemoteError(first, f"it redirects more than {_MOST_REDIRECTS} times", reply.status)


def _exchange(address: Address, request: Request, credentials: str | None, deadline: float) -> Reply:
    headers, body = {"User-Agent": "smolkg", **request.headers}, request.body
    if credentials is not None:
        headers["Authorization"] = f"Basic {_encoded(credentials)}"
    if not isinstance(body, bytes):
        headers["Content-Length"] = str(body.seek(0, os.SEEK_END))
        body.seek(0)
    kind = HTTPSConnection if address.parts.scheme == "https" else HTTPConnection
    patience = max(deadline - time.monotonic(), 0.001)
    with closing(kind(address.host, address.port, timeout=patience, blocksize=_BLOCK)) as connection:
        connection.connect()
        # A socket's own limit is for each read, so a server that trickles would never meet it.
        alarm = Timer(deadline - time.monotonic(), _hang_up, [connection.sock])
        alarm.daemon = True
        alarm.start()
        try:
            with suppress(BrokenPipeError, ConnectionResetError):  # a refusal may come before the body's end
                connection.request(request.method, address.target, body or None, headers)
            with connection.getresponse() as response:
                content = bytearray()
                while block := response.read(_BLOCK):
                    content += block
                    if len(content) > _LARGEST_REPLY:
                        raise RemoteError(address, f"the answer has more than {_LARGEST_REPLY:,} bytes")
                if response.length or time.monotonic() >= deadline:
                    raise IncompleteRead(b"")
                return Reply(response.status, response.headers, bytes(content))
        finally:
            alarm.cancel()


def _hang_up(connection: socket.socket) -> None:
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)


def _encoded(credentials: str) -> str:
    return b64encode(credentials.encode(errors="replace")).decode()


def _cause(error: Exception) -> str:
    if isinstance(error, IncompleteRead | ConnectionResetError):
        return "the answer was cut off"
    if isinstance(error, HTTPException):
        return "the answer is not HTTP"
    return f"cannot reach it: {getattr(error, 'strerror', None) or error}"


def _refusal(reply: Reply, address: Address, request: Request) -> str:
    """With the server's own words, which may echo the request."""
    is_plain = (kind := reply.headers.get_content_type()) == "text/plain" or kind.endswith("json")
    words = reply.body[:_BLOCK].decode(errors="replace") if is_plain else ""
    with suppress(ValueError, LookupError, TypeError, RecursionError):
        words = str(json.loads(words)["message"])
    values = [value for name, value in parse_qsl(address.parts.query) if name != "graph"]
    secrets = [address.parts.query, *(value for value in values if len(value) >= _SHORTEST_KEY)]
    secrets.append(request.headers.get("Authorization", "").partition(" ")[2])
    if credentials := address.credentials:
        secrets += [_encoded(credentials), address.parts.password or "", *credentials.split(":", 1)[::-1]]
    for secret in filter(None, secrets):
        words = words.replace(secret, "***")
    words = "".join(filter(str.isprintable, " ".join(words.split())))[:_LONGEST_QUOTE]
    return f"the server answered {reply.status}" + (words and f": {words}")
