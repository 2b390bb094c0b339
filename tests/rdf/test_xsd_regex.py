import pytest

from smolkg.rdf.xsd_regex import compile_xpath, compile_xsd

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("pattern", "flags", "matching", "other"),
    [
        ("a$", "", "a", "a\n"),
        ("a$", "m", "a\nb", "ab"),
        ("a.b", "s", "a\nb", "ab"),
        ("a b[ ]#", "x", "ab #", "a b #"),
        ("a.*", "qi", "A.*", "ab"),
        (r"^\p{Lu}\P{L}$", "", "É1", "Éa"),
        (r"^[\p{Ll}\d-]+$", "", "é-1", "É"),
        (r"^[^\p{N}a]$", "", "b", "½"),
        (r"\p{IsGreek}", "", "λ", "l"),
        ("^[a-z-[aeiou]]+$", "", "xyz", "xaz"),
        (r"^\i\c*$", "", "a-1", "1a"),
        ("^[a&&|~~$]+$", "", "&|$", "b"),
        (r"(a)\1", "", "aa", "ab"),
    ],
)
def test_xpath_patterns(pattern, flags, matching, other):
    compiled = compile_xpath(pattern, flags)
    assert compiled.search(matching)
    assert not compiled.search(other)


@pytest.mark.parametrize("pattern", ["(", "[a", "[]", "\\", r"\p{Nope}", r"\p", "a{99999999999}", "(" * 5000])
def test_an_invalid_pattern_is_none(pattern):
    assert compile_xpath(pattern, "") is None


def test_a_facet_has_no_anchors():
    assert compile_xsd("^a$").fullmatch("^a$")
