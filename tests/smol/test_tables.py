"""The cache of the parser's tables."""

from contextlib import nullcontext

import pytest

from smolkg_interp.smol.syntax import tables


def parses(parser):
    return parser.parse("main skip; end").children[0].data == "main"


def test_tables_are_built_once(tmp_path, monkeypatch):
    assert parses(tables.load_parser(tmp_path / "cache"))
    monkeypatch.setattr(tables, "_build", lambda _: pytest.fail("built again"))
    assert parses(tables.load_parser(tmp_path / "cache"))
    assert len(list((tmp_path / "cache").iterdir())) == 1


def test_a_damaged_cache_is_replaced(tmp_path):
    tables.load_parser(tmp_path)
    [file] = tmp_path.iterdir()
    file.write_bytes(damaged := file.read_bytes()[:1000])
    assert parses(tables.load_parser(tmp_path))
    assert file.read_bytes() != damaged


def test_a_folder_that_cannot_be_made_does_no_harm(tmp_path):
    (tmp_path / "file").touch()
    assert parses(tables.load_parser(tmp_path / "file" / "cache"))


@pytest.mark.parametrize("mishap", [KeyboardInterrupt, OSError])
def test_a_write_that_is_cut_off_leaves_no_trace(tmp_path, monkeypatch, mishap):
    def write_a_part(path, data):
        path.write_text("half")
        raise mishap

    monkeypatch.setattr(tables.Path, "write_bytes", write_a_part)
    with pytest.raises(mishap) if mishap is KeyboardInterrupt else nullcontext():
        tables.load_parser(tmp_path)
    assert list(tmp_path.iterdir()) == []
