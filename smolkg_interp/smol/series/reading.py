"""Asking an InfluxDB. The host sends the request, and the official client reads the answer."""

import json
from collections.abc import Callable, Mapping
from io import BytesIO
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from smolkg.errors import InputError, import_extra
from smolkg.text import Text
from smolkg_interp.smol.series.flux import filled
from smolkg_interp.smol.series.settings import read_settings

_DIALECT = {"header": True, "annotations": ["datatype", "group", "default"], "dateTimeFormat": "RFC3339"}
_LONGEST_QUOTE = 300


def read_series(
    post: Callable[[str, Mapping[str, str], bytes], bytes],
    query: Text,
    file: Path,
    arguments: Mapping[str, object],
    by_time: bool = True,
) -> list[float]:
    """The values of all tables of the answer: newest first, or else in the reverse of the server's order."""
    import_extra("influxdb_client", "influx", "'INFLUXDB'")
    settings = read_settings(file)
    flux = filled(query, {**arguments, "%bucket": settings.bucket} if settings.bucket else arguments)
    url = f"{settings.url.rstrip('/')}/api/v2/query?{urlencode({'org': settings.org}, errors='replace')}"
    headers = {"Authorization": f"Token {settings.token}", "Content-Type": "application/json"}
    try:
        answer = post(url, headers, json.dumps({"query": flux, "dialect": _DIALECT}).encode())
    except InputError as error:
        cause, hint = error.message.partition("/api/v2/query: ")[2] or error.message, error.hint
    else:
        rows = _rows(answer)
        found = rows if isinstance(rows, str) else _values(rows, by_time)
        if not isinstance(found, str):
            return found
        cause, hint = found, ""
    cause = " ".join(cause.replace(settings.token, "***").split())
    shown = "".join(filter(str.isprintable, cause))[:_LONGEST_QUOTE]
    raise InputError(f"InfluxDB at {settings.url}: {shown}", hint=hint)


def _rows(answer: bytes) -> list[dict[str, Any]] | str:
    """Or what is wrong. The client's exceptions stay here, since they may hold the token."""
    from influxdb_client.client import flux_csv_parser as csv

    try:
        parser = csv.FluxCsvParser(BytesIO(answer), csv.FluxSerializationMode.stream)
        return [record.values for record in parser.generator()]  # type: ignore[no-untyped-call]
    except csv.FluxQueryException as error:
        return f"the query failed: {error.message}"
    except Exception:
        return "the answer was cut off, or is not the annotated CSV of Flux"


def _values(rows: list[dict[str, Any]], by_time: bool) -> list[float] | str:
    if any("_value" not in row for row in rows):
        return "the answer has no column _value"
    rows = [row for row in reversed(rows) if row["_value"] is not None]
    if other := [row["_value"] for row in rows if type(row["_value"]) not in (int, float)]:
        return f"a series must have numbers, but this one has a {type(other[0]).__name__}"
    if by_time and all(row.get("_time") for row in rows):
        rows.sort(key=lambda row: row["_time"], reverse=True)
    return [float(row["_value"]) for row in rows]
