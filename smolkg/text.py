"""Text that knows where it came from, and the one place where files are decoded."""

import codecs
import os
import re
from bisect import bisect_left, bisect_right
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from smolkg.errors import InputError, Span

LARGEST_SOURCE, LARGEST_RDF = 8 << 20, 1 << 30
MOST_DIGITS = 100_000  # the time to convert a number grows with the square of its length
LONG_NUMBER = rf"(?<![0-9])[0-9]{{{MOST_DIGITS + 1}}}"
TOO_MANY_DIGITS = f"this number has more than {MOST_DIGITS:,} digits"

STANDARD_INPUT = Path("<stdin>")
"""What `-` stands for on the command line."""

_BLOCK = 1 << 16
_SURROGATE = r"[\ud800-\udfff]"
# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)["']""")
_PYTHON_ENCODING = re.compile(rb"(?:[ \t]*(?:#[^\r\n]*)?\r?\n)??[ \t]*#[^\r\n]*?coding[:=][ \t]*([\w.-]+)")


class Text(NamedTuple):
    """A text that knows its place: a file's content, a query, or a string literal inside another text.

    Attributes:
        content: The characters. All offsets count in these, from 0.
        name: The file's name, or a label such as `<query>`.
        within: For a string literal, the text that it stands in.
        start: The offset in `within` at which the literal's value begins.
        dropped: In order, the offset in `content` of each character that lost a backslash before it.
    """

    content: str
    name: str
    within: "Text | None" = None
    start: int = 0
    dropped: tuple[int, ...] = ()

    def span(self, start: int, end: int | None = None) -> Span:
        """Find the place of some characters.

        Args:
            start: The offset of the first.
            end: The offset after the last. None means one character.

        Returns:
            Where they stand in the outermost text.
        """
        end = start + 1 if end is None else end
        if self.within is not None:
            return self.within.span(max(0, self._outer_offset(start)), self._outer_offset(end))
        start = min(start, len(self.content))
        line_starts = _line_starts(self.content)
        number = bisect_right(line_starts, start)
        line_start = line_starts[number - 1]
        line = _line(self.content, line_start)
        return Span(self.name, number, start - line_start + 1, line, max(1, end - start))

    def error(self, message: str, start: int, end: int | None = None, hint: str = "") -> InputError:
        """Make an error that points at some characters.

        Args:
            message: What is wrong.
            start: The offset of the first.
            end: The offset after the last. None means one character.
            hint: What may put it right.

        Returns:
            The error, for the caller to raise.
        """
        return InputError(message, self.span(start, end), hint)

    def check(self) -> None:
        """Apply the limits on a query, a class expression or a template, which need not come from a file.

        Raises:
            InputError: The text is too long, or has a lone surrogate or a number with too many digits.
        """
        if len(self.content) > LARGEST_SOURCE:
            raise self.error(f"the text has more than {LARGEST_SOURCE:,} characters", LARGEST_SOURCE)
        if not self.content.isascii() and (found := re.search(_SURROGATE, self.content)):
            raise self.error(f"U+{ord(found[0]):04X} is not a Unicode character", found.start())
        if len(self.content) > MOST_DIGITS and (found := re.search(LONG_NUMBER, self.content)):
            raise self.error(TOO_MANY_DIGITS, found.start())

    def _outer_offset(self, offset: int) -> int:
        return self.start + offset + bisect_left(self.dropped, offset)


@lru_cache(maxsize=8)
def _line_starts(content: str) -> list[int]:
    return [0, *(found.end() for found in re.finditer("\n", content))]


@lru_cache(maxsize=8)
def _line(content: str, start: int) -> str:
    """The spans of a long line share it."""
    end = content.find("\n", start)
    return content[start : end if end >= 0 else None]


def well_formed(content: str) -> str:
    """With U+FFFD for each lone surrogate, which no format of RDF can hold."""
    return content if content.isascii() else re.sub(_SURROGATE, "\ufffd", content)


def read_text(path: str | Path, largest: int = LARGEST_SOURCE) -> Text:
    """Read a file in any common encoding, with its line ends turned into `\\n`."""
    try:
        data = _read_bytes(Path(path), largest)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot read it: {getattr(error, 'strerror', None) or error}") from None
    content = _decode(data, str(path)).replace("\r\n", "\n").replace("\r", "\n")
    return Text(content, str(path))


def _read_bytes(path: Path, largest: int) -> bytes:
    """A pipe or a device does not know its size, and may have no end."""
    blocks, left = [], largest
    with os.fdopen(os.dup(0), "rb") if path == STANDARD_INPUT else path.open("rb") as file:
        size = os.fstat(file.fileno()).st_size
        while size <= largest and left >= 0 and (block := file.read(max(size + 1, _BLOCK))):
            blocks.append(block)
            left, size = left - len(block), 0
    if size > largest or left < 0:
        raise InputError(f"the file has more than {largest >> 20:,} MiB", Span(str(path), 1, 1))
    return b"".join(blocks)


def _decode(data: bytes, name: str) -> str:
    marked = _marked_encoding(data)
    if not marked and name.lower().endswith(".py") and (declared := _PYTHON_ENCODING.match(data)):
        try:
            return data.decode(declared[1].decode())
        except (LookupError, ValueError):
            raise InputError(f"{name}: cannot read it as {declared[1].decode()}, which it declares") from None
    try:
        return data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        before = data[: error.start].decode(marked or "utf-8", "replace")
        # Valid multi-byte characters before the fault show a damaged UTF-8 file, not a Latin-1 one.
        if marked or not before.isascii():
            span = Text(before, name).span(len(before))
            raise InputError(f"the file is not valid {error.encoding.upper()} here", span) from None
    if declared := _XML_ENCODING.match(data):
        try:
            return data.decode(declared[1].decode())
        except (LookupError, UnicodeDecodeError):
            pass
    try:
        return data.decode("cp1252")  # Latin-1 as Windows writes it
    except UnicodeDecodeError:
        return data.decode("latin-1")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Every format that we read begins with ASCII, so zero bytes there give away UTF-16 without a mark.
    match [byte == 0 for byte in data[:4]]:
        case [False, True, False, True]:
            return "utf-16-le"
        case [True, False, True, False]:
            return "utf-16-be"
    return None
