"""Damage a valid text: by its tokens, by its bytes, or by making a part of it very long or deep."""

import re

_TOKEN = re.compile(r'\s+|[\w%?$]+(?::\w*)?|"[^"\s]*"|<[^<>\s]*>|\S')
_ODD = [
    *"\0\x1b\x7f\x85\r\t\n\x0c\u00a0\u00df\u0130\u00b2\u0663\u2167\u0301\u200d\u2028\u202e\ufeff\uffff",
    *"\U0001f600\U0010ffff\U0001d7d8\udc80\ud800",
    *"\\\"'`#%{}[]()<>@^|&!?$*+-/=.,:;_~",
    *[
        "\\u0000",
        "\\uD800",
        "\\U00110000",
        "\\UFFFFFFFF",
        "\\u",
        '"""',
        "'''",
        "/*",
        "//",
        "^^",
        "_:",
        "<>",
        '""',
    ],
]
_NUMBERS = [
    *["0", "-1", "-0.0", "1.", ".5", "007", "1e", "1e999", "1e-999", "1e99999999999999999999", "0x10", "1_0"],
    *[
        "65536",
        "99999999",
        str(2**31),
        str(2**64),
        "9" * 400,
        "9" * 5000,
        f"0.{'3' * 5000}",
        "\u0663",
        "\u00b2",
    ],
]
_BRACKETS = {"(": ")", "[": "]", "{": "}", "do": "end", "then": "end"}
_TIMES = (2, 3, 10, 30, 60, 70, 190, 250, 1200, 5000)
_LONGEST = 60_000


def mutated(text, others, random):
    """`others` are valid texts of the same kind, which lend their parts."""
    for _ in range(random.choice((1, 1, 1, 1, 2, 2, 3, 6))):
        tokens, lent = (_TOKEN.findall(each) or [""] for each in (text, random.choice(others)))
        change = random.choice(_CHANGES)
        text = "".join(change(tokens, random.randrange(len(tokens)), lent, random))[:_LONGEST]
    return text


def _end(at, random):
    return at + random.choice((1, 1, 2, 3, 4, 5, 6, 8, 12, 20))


def _kind(token):
    return re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "0", token))[:3]


def _drop(tokens, at, lent, random):
    return tokens[:at] + tokens[_end(at, random) :]


def _cut_off(tokens, at, lent, random):
    return tokens[:at]


def _splice(tokens, at, lent, random):
    """The parts begin with the same token if they can, so that the text often stays valid."""
    start = random.choice([n for n, each in enumerate(lent) if each == tokens[at]] or range(len(lent)))
    if random.random() < 0.3:
        return tokens[:at] + lent[start:]
    return tokens[:at] + lent[start : _end(start, random)] + tokens[random.choice((at, at + 1)) :]


def _swap_alike(tokens, at, lent, random):
    at = random.choice([n for n, each in enumerate(tokens) if not each.isspace()] or [at])
    kind = _kind(tokens[at])
    alike = [each for each in dict.fromkeys(random.choice((tokens, lent))) if _kind(each) == kind]
    return [*tokens[:at], random.choice(alike or lent), *tokens[at + 1 :]]


def _move_line(tokens, at, lent, random):
    lines = "".join(tokens).splitlines(keepends=True) or [""]
    line = random.choice(random.choice((lines, "".join(lent).splitlines(keepends=True) or lines)))
    place = random.randrange(len(lines))
    return [*lines[:place], line, *lines[place + random.randrange(2) :]]


def _insert_odd(tokens, at, lent, random):
    token, place = tokens[at], random.randint(0, len(tokens[at]))
    return [*tokens[:at], token[:place], random.choice(_ODD), token[place:], *tokens[at + 1 :]]


def _change_number(tokens, at, lent, random):
    at = random.choice([n for n, each in enumerate(tokens) if re.search(r"\d", each)] or [at])
    number = random.choice(_NUMBERS)
    changed, count = re.subn(r"\d+", number, tokens[at], count=1)
    return [*tokens[:at], changed if count else number, *tokens[at + 1 :]]


def _change_byte(tokens, at, lent, random):
    data = bytearray("".join(tokens).encode("utf-8", "surrogatepass") or b" ")
    data[random.randrange(len(data))] = random.randrange(256)
    return [data.decode("utf-8", "surrogateescape")]


def _repeat(tokens, at, lent, random):
    """Up to a token like the first, which makes a chain such as `a + a + a`."""
    alike = [n for n in range(at + 1, min(at + 30, len(tokens))) if _kind(tokens[n]) == _kind(tokens[at])]
    end = random.choice([*alike[:3], at + 1])
    return tokens[:at] + tokens[at:end] * random.choice(_TIMES) + tokens[end:]


def _nest(tokens, at, lent, random):
    """Repeat a pair of brackets, with some of what comes before the first."""
    times = random.choice(_TIMES)
    if not (openings := [n for n, each in enumerate(tokens) if each in _BRACKETS]) or random.random() < 0.2:
        opening = random.choice("([{")
        return [*tokens[:at], opening * times, tokens[at], _BRACKETS[opening] * times, *tokens[at + 1 :]]
    at = random.choice(openings)
    start, closing = max(0, at - random.randrange(9)), _BRACKETS[tokens[at]]
    end = next((n for n in range(at, len(tokens)) if tokens[n] == closing), len(tokens))
    before = [*tokens[start : at + 1], " " * closing.isalpha()] * times
    return tokens[:start] + before + tokens[at + 1 : end] + [f" {closing}"] * (times - 1) + tokens[end:]


_CHANGES = (
    *(_drop, _cut_off, _splice, _splice, _swap_alike, _swap_alike, _swap_alike, _swap_alike, _move_line),
    *(_insert_odd, _insert_odd, _change_number, _change_byte, _repeat, _nest),
)
