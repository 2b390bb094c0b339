"""Where the watchdog may interrupt a query."""

from pkgutil import resolve_name

import pytest

from smolkg.frontends.server import watchdog


@pytest.mark.parametrize("name", [*watchdog._NOT_ENGINE, *watchdog._LEAVING_NO_TRACE, *watchdog._BUILDING])
def test_the_places_that_it_names_exist(name):
    assert resolve_name(name.rstrip("."))
