import pytest

from smolkg.errors import InputError
from smolkg.sparql.parser import check_syntax
from smolkg.text import read_text
from tests.w3c.manifests import cases

pytestmark = pytest.mark.usefixtures("shared")


@pytest.mark.parametrize("case", cases("PositiveSyntaxTest11"))
def test_valid_queries_are_accepted(case):
    assert check_syntax(read_text(case.query), {}, case.query.as_uri()) is None


@pytest.mark.parametrize("case", cases("NegativeSyntaxTest11"))
def test_invalid_queries_are_rejected_with_a_place(case):
    with pytest.raises(InputError) as raised:
        check_syntax(read_text(case.query), {}, case.query.as_uri())
    assert raised.value.span.file == str(case.query)
