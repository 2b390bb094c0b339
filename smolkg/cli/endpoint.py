"""Read all triples of a SPARQL endpoint that the user names."""

import threading
from concurrent.futures import Future
from http.client import HTTPException
from urllib.error import HTTPError, URLError
from urllib.parse import urlencode, urlsplit
from urllib.request import Request, urlopen

from smolkg.errors import InputError, warn
from smolkg.text import Text

SECONDS = 30.0
_QUERY = "CONSTRUCT { ?s ?p ?o } WHERE { ?s ?p ?o }"
_ACCEPTED = "text/turtle, application/n-triples, application/rdf+xml;q=0.8, application/ld+json;q=0.5"


def read_endpoint(url: str, seconds: float = SECONDS) -> Text:
    answer: Future[tuple[bytes, str, str | None]] = Future()

    def fetch() -> None:
        try:
            answer.set_result(_fetched(url, seconds))
        except Exception as error:
            answer.set_exception(error)

    # A socket's own limit is for each read, so a server that trickles would never meet it.
    threading.Thread(target=fetch, daemon=True).start()
    try:
        data, charset, most_rows = answer.result(seconds)
        text = Text(data.decode(charset).removeprefix("\ufeff"), url)
    except TimeoutError:
        raise InputError(f"{url}: the endpoint gave no whole answer in {seconds:g} s") from None
    except HTTPError as error:
        error.close()
        raise InputError(f"{url}: the endpoint answered {error.code} {error.reason}") from None
    except (OSError, HTTPException, ValueError, LookupError) as error:
        cause = error.reason if isinstance(error, URLError) else error
        raise InputError(f"{url}: cannot read it: {getattr(cause, 'strerror', None) or cause}") from None
    if most_rows:
        warn(f"{url} cut its answer at {most_rows} rows, so triples may be missing")
    return text


def _fetched(url: str, seconds: float) -> tuple[bytes, str, str | None]:
    parts = urlsplit(url)
    if parts.scheme not in ("http", "https"):
        raise ValueError("an endpoint's URL begins with http:// or https://")
    query = "&".join(filter(None, [parts.query, urlencode({"query": _QUERY})]))
    request = Request(parts._replace(query=query, fragment="").geturl(), headers={"Accept": _ACCEPTED})
    with urlopen(request, timeout=seconds) as response:
        headers = response.headers
        if "html" in (kind := headers.get_content_type()) or "sparql-results" in kind:
            raise ValueError(f"the answer is {kind}, not RDF")
        return response.read(), headers.get_content_charset("utf-8"), headers["X-SPARQL-MaxRows"]
