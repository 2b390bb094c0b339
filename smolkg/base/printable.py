"""What the reports share that are read as text."""

from html import escape


class Printable:
    """A report that shows as its text at a prompt and in a notebook."""

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return preformatted(str(self))


def preformatted(text: str) -> str:
    # Without these classes, a notebook would typeset whatever stands between two dollar signs.
    return f'<pre class="tex2jax_ignore mathjax_ignore" style="text-align:left;margin:0">{escape(text)}</pre>'


def html_rows(head: list[str], rows: list[list[str]], marked: int | None = None) -> str:
    """A table of numbers, and in its last column code. The row that is `marked` is bold."""

    def line(cells: list[str], tag: str, is_marked: bool = False) -> str:
        numbers = "".join(f'<{tag} style="text-align:right">{escape(each)}</{tag}>' for each in cells[:-1])
        code = (
            escape(cells[-1]) if tag == "th" else f'<code style="white-space:pre">{escape(cells[-1])}</code>'
        )
        style = ' style="font-weight:bold"' * is_marked
        return f'<tr{style}>{numbers}<{tag} style="text-align:left">{code}</{tag}></tr>\n'

    body = "".join(line(row, "td", place == marked) for place, row in enumerate(rows))
    return (
        f'<table class="tex2jax_ignore mathjax_ignore"><thead>{line(head, "th")}</thead>'
        f"<tbody>\n{body}</tbody></table>"
    )


def text_rows(head: list[str], rows: list[list[str]]) -> list[str]:
    """The same table as lines of text."""
    widths = [max(map(len, column)) for column in zip(head, *rows, strict=True)][:-1]
    return ["  ".join([*map(str.rjust, row, widths), row[-1]]).rstrip() for row in (head, *rows)]


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
