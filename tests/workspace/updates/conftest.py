import io
import re

import pytest

import smolkg


@pytest.fixture
def writable(tmp_path):
    """Loads a SMOL program, with Turtle and the rest of a mapping, and runs it to its first stop."""

    def load(program=None, turtle="", mapping=None, **options):
        (tmp_path / "data.trig").write_text(f"@prefix : <{DOMAIN}> .\n{turtle}")
        files = [tmp_path / "data.trig"]
        if program:
            (tmp_path / "program.smol").write_text(program)
            files.append(tmp_path / "program.smol")
        if mapping:
            (tmp_path / "mapping.toml").write_text(f'format = 1\nextends = "direct"\n{mapping}')
            options["mapping"] = tmp_path / "mapping.toml"
        kg = smolkg.load(*files, **{"writable": True, "output": io.StringIO(), **options})
        kg.run()
        return kg

    return load


DOMAIN = "https://github.com/Edkamb/SemanticObjects/ontologies/default#"


def holds(kg, pattern):
    return kg.query(f"ASK {{ {pattern} }}").askAnswer


def refusal(kg, update, **bindings):
    """Why an update is refused. The graph must be as it was."""
    before = _stated(kg)
    with pytest.raises(smolkg.InputError, match="the update is refused") as raised:
        kg.update(update, **bindings)
    assert _stated(kg) == before
    return str(raised.value)


def setting(subject, predicate, value):
    old = f"{subject} {predicate} ?old"
    return f"DELETE {{ {old} }} INSERT {{ {subject} {predicate} {value} }} WHERE {{ OPTIONAL {{ {old} }} }}"


def _stated(kg):
    """The items of a tracked collection get new IRIs when it is filled again."""
    fixed = ("urn:smolkg:smol", "urn:smolkg:classes", "urn:smolkg:stack")
    triples = (each for graph in kg.store.contexts() if str(graph.identifier) not in fixed for each in graph)
    return {tuple(re.sub(r"#item\d+", "#item", part.n3()) for part in each) for each in triples}
