"""One client's connection."""

from asyncio import Transport

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

ABORT = "smolkg.abort"
"""In a request's scope: drops the connection, with all that the client has not read."""

LARGEST_HEAD = 65_000  # the parser takes no longer URL

_MESSAGE = b"a request's URL and headers may have at most 65,000 bytes; send a long query by POST\n"
_HEAD = b"HTTP/1.1 414 URI Too Long\r\ncontent-type: text/plain\r\nconnection: close\r\n"
_REFUSAL = _HEAD + b"content-length: %d\r\n\r\n" % len(_MESSAGE) + _MESSAGE
_DRAIN_SECONDS = 2


class Connection(HttpToolsProtocol):
    """uvicorn's quick parser, with the bound on a request's head that it lacks."""

    _head_left: int | None = LARGEST_HEAD  # None while a body is being read
    _is_refused = False

    def connection_made(self, transport: Transport) -> None:  # type: ignore[override]
        self.access_log = False  # the log is the program's, and a URL may hold the token
        super().connection_made(transport)

    def data_received(self, data: bytes) -> None:
        while data and not self._is_refused and not self.transport.is_closing():
            if self._head_left == 0:
                self._refuse()
                return
            piece, data = data[: self._head_left], data[self._head_left or len(data) :]
            if self._head_left:
                self._head_left -= len(piece)
            super().data_received(piece)

    def on_headers_complete(self) -> None:
        self.scope[ABORT] = self.transport.abort  # type: ignore[literal-required]
        self._head_left = None
        super().on_headers_complete()

    def on_message_complete(self) -> None:
        self._head_left = LARGEST_HEAD
        super().on_message_complete()

    def _refuse(self) -> None:
        # Closing with the rest unread would reset the connection, and the client would not see why.
        self._is_refused = True
        self.transport.write(_REFUSAL)
        self.loop.call_later(_DRAIN_SECONDS, self.transport.close)
