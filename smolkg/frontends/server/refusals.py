"""Why a request gets no answer, as HTTP says it."""

from collections.abc import Mapping

from starlette.responses import PlainTextResponse

from smolkg.base.limits import LimitError
from smolkg.errors import Error, InputError, ProgramError


class RefusalError(Error):
    def __init__(
        self, status: int, message: str, hint: str = "", headers: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(message, hint=hint)
        self.status = status
        self.headers = headers


def busy() -> RefusalError:
    return RefusalError(503, "the server is busy", "try again later", {"Retry-After": "1"})


def no_updates(reason: str) -> RefusalError:
    return RefusalError(403, f"updates are refused: {reason}", "they need --writable and a token")


def text_of_refusal(error: Error) -> str:
    if isinstance(error, ProgramError):  # its message may quote a hidden field
        return f"a rule method or a guard of the program failed{f' at {error.span}' if error.span else ''}"
    return error.render()


def response_to(error: Error) -> PlainTextResponse:
    status, headers = 500, None
    if isinstance(error, RefusalError):
        status, headers = error.status, error.headers
    elif isinstance(error, InputError):
        status = 422 if isinstance(error, LimitError) else 400
    return PlainTextResponse(f"{text_of_refusal(error)}\n".encode(errors="backslashreplace"), status, headers)
