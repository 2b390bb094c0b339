"""The file that says where an InfluxDB is. No message quotes it, since it has the token."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from smolkg.errors import InputError, import_extra
from smolkg.text import read_text

_KEYS = ("url", "org", "token", "bucket")


@dataclass(frozen=True)
class Settings:
    url: str
    org: str
    token: str = field(repr=False)
    bucket: str


def read_settings(path: Path) -> Settings:
    given = _entries(path)
    values = {key: given.get(key, "") for key in _KEYS}
    for key, value in values.items():
        if not isinstance(value, str):
            raise InputError(f"{path}: '{key}' must be one text")
        if key != "bucket" and not value.strip():
            raise InputError(f"{path}: there is no '{key}'", hint=f"the keys are {', '.join(_KEYS)}")
    settings = Settings(*(str(value).strip() for value in values.values()))
    if not re.fullmatch("[ -~]+", settings.token):
        raise InputError(f"{path}: the token must be one line of ASCII")
    if not re.fullmatch(r"https?://[^\s@?#/][^\s@?#]*", settings.url):
        raise InputError(f"{path}: 'url' must be like http://HOST:PORT, without a user or a query")
    return settings


def _content(path: Path) -> str:
    try:
        return read_text(path).content
    except InputError as error:
        message = f"{error.span}: {error.message}" if error.span else error.message
    raise InputError(message)  # out here, so that it does not carry the other, which shows a line


def _entries(path: Path) -> dict[str, object]:
    yaml = import_extra("yaml", "influx", "'INFLUXDB'")
    content, line = _content(path), ""
    try:
        entries = yaml.load(content, yaml.BaseLoader)  # all values are texts, even an org of digits
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        entries, line = None, f":{mark.line + 1}" if mark else ""
    if not isinstance(entries, dict):
        raise InputError(f"{path}{line}: expected YAML with lines such as 'url: http://localhost:8086'")
    return entries
