"""Updates of Python objects."""

import datetime
import enum
import re
from collections import deque
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from pathlib import PurePosixPath
from types import SimpleNamespace
from typing import Annotated, Final, Literal, NamedTuple
from uuid import UUID

import attrs
import networkx
import numpy
import pandas
import pydantic
import pytest
import rdflib
from sqlalchemy import ForeignKey, create_engine, orm

import smolkg
from tests.workspace.updates.conftest import holds, refusal, setting


class Mode(enum.Enum):
    IDLE = 0
    BUSY = 1


def lift(*roots, **options):
    return smolkg.lift(*roots, writable=True, **options)


def write(kg, target, name, value):
    kg.update(setting("?x", f"prog:{name}", value), x=target)


def refused(kg, target, name, value):
    return refusal(kg, setting("?x", f"prog:{name}", value), x=target)


@pytest.fixture(params=["plain", "tracked"])
def machine(request):
    @dataclass(eq=False)
    class Machine:
        name: str
        load: float = 0.0
        parts: "list[Machine]" = field(default_factory=list)
        tags: set[str] = field(default_factory=set)
        limits: dict[str, int] = field(default_factory=dict)
        spare: "Machine | None" = None
        pin: Annotated[int, smolkg.hidden] = 9731
        _key: int = 9731

    return smolkg.tracked(Machine) if request.param == "tracked" else Machine


@pytest.mark.parametrize(
    ("annotation", "old", "written", "expected"),
    [
        (float, 1.0, "2", 2.0),
        (int | None, None, "'3'", 3),
        (int | str, 1, "'3'", "3"),
        (Decimal, Decimal(1), "0.10", Decimal("0.10")),
        (Fraction, Fraction(1), "0.25", Fraction(1, 4)),
        (datetime.date, datetime.date.min, "'2024-02-29'^^xsd:date", datetime.date(2024, 2, 29)),
        (datetime.timedelta, datetime.timedelta(), "'PT1M'^^xsd:duration", datetime.timedelta(minutes=1)),
        (bytes, b"", "'6869'^^xsd:hexBinary", b"hi"),
        (UUID, UUID(int=0), f"'{UUID(int=7)}'", UUID(int=7)),
        (PurePosixPath, PurePosixPath("a"), "'b/c'", PurePosixPath("b/c")),
        (Mode, Mode.IDLE, "run:Mode_BUSY", Mode.BUSY),
        (Mode, Mode.IDLE, "'BUSY'", Mode.BUSY),
        (re.RegexFlag, re.ASCII, "10", re.IGNORECASE | re.MULTILINE),
        (Literal["on", "off"], "on", "'off'", "off"),
        (rdflib.URIRef, rdflib.URIRef("urn:a"), "<urn:b>", rdflib.URIRef("urn:b")),
        (object, 1, "2.5", 2.5),
        (tuple[int, ...], (1, 2), "3", (3,)),
        (None, numpy.int8(1), "5", numpy.int8(5)),
        (None, None, "2.5", 2.5),
        (None, 1, "1.5", "expected int"),
        (None, numpy.int8(1), "300", "expected int8"),
        (bool, True, "1", "expected bool"),
        (datetime.date, datetime.date.min, "'2023-02-29'^^xsd:date", "expected date"),
        (Literal["on", "off"], "on", "'up'", "expected 'on' or 'off'"),
        (Mode, Mode.IDLE, "7", "expected Mode"),
        (Final[int], 1, "2", "is frozen"),
        (tuple[int, int], (1, 2), "3", "to have 2 elements"),
        (None, deque([1], 1), "2, 3", "room for only 1"),
        (None, numpy.zeros(1), "2", "can only be read"),
    ],
)
def test_a_value_takes_the_type_of_its_field(annotation, old, written, expected):
    cell = type("Cell", (), {"__annotations__": {"value": annotation} if annotation else {}})()
    cell.value = old
    if isinstance(expected, str) and " " in expected:
        assert expected in refused(lift(cell), cell, "value", written)
    else:
        write(lift(cell), cell, "value", written)
        assert (type(cell.value), cell.value) == (type(expected), expected)


def test_collections_are_changed_in_place(machine):
    a, b, c = map(machine, "abc")
    root = machine("root", parts=[a, b], tags={"x"}, limits={"low": 1, "high": 2}, spare=c)
    kg, parts = lift(root), root.parts
    kg.update("DELETE DATA { ?r prog:parts ?a } ; INSERT DATA { ?b prog:parts ?a }", r=root, a=a, b=b)
    kg.update(
        "INSERT DATA { ?r prog:parts ?c, ?b, ?new ; prog:tags 'y' }",
        r=root,
        b=b,
        c=c,
        new=(d := machine("d")),
    )
    kg.update(
        """DELETE { ?i smol:value ?v . ?r prog:tags 'x' ; prog:spare ?s } INSERT { ?i smol:value ?w }
        WHERE { ?r prog:limits_item ?i ; prog:spare ?s . ?i smol:value ?v BIND (2 * ?v AS ?w) }"""
    )
    assert (parts, b.parts, root.tags, root.limits) == ([b, c, d], [a], {"y"}, {"low": 2, "high": 4})
    assert root.spare is None and holds(kg, "?r prog:parts/prog:name 'd'")
    assert "need a key" in refused(kg, root, "limits", "7")
    assert "expected Machine for an element" in refused(kg, root, "parts", "7")


def test_an_object_can_be_matched_once_it_has_been_inserted(machine):
    kg, new = lift(root := machine("root")), machine("new")
    with pytest.raises(smolkg.InputError, match="live object"):
        write(kg, new, "load", "1")
    kg.update("INSERT DATA { ?r prog:spare ?n } ;" + setting("?n", "prog:load", "1"), r=root, n=new)
    assert (root.spare, new.load) == (new, 1.0)


def test_operations_see_each_other_and_are_undone_together(machine):
    root = machine("root", parts=[machine("a")], tags={"x"})
    kg = lift(root)
    first = setting("?r", "prog:load", "5") + "; DELETE WHERE { ?r prog:parts ?p ; prog:tags ?t } ;"
    assert "two values" in refusal(
        kg, first + "INSERT { ?r prog:name 'n' } WHERE { ?r prog:load 5e0 }", r=root
    )
    with kg.snapshot():
        kg.update(first + "INSERT { ?r prog:tags ?v } WHERE { ?r prog:load ?v }", r=root)
        assert holds(kg, "?r prog:tags '5.0'")


@pytest.mark.parametrize(
    ("update", "reason"),
    [
        ("INSERT DATA { ?m prog:pin 1 }", "Machine.pin is hidden"),
        ("DELETE DATA { ?m prog:_key 1 }", "_key is hidden"),
        ("DELETE WHERE { ?x prog:Machine__key ?k }", "Machine._key is hidden"),
        ("DELETE WHERE { ?m prog:name ?n }", "cannot be null"),
        ("DELETE DATA { ?m a prog:Machine }", "destroys no Python objects"),
        ("INSERT DATA { [] a prog:Machine }", "makes no Python objects"),
        ("INSERT DATA { ?m :knows ?new }", "not in the graph"),
    ],
)
@pytest.mark.filterwarnings("ignore::smolkg.Caveat")
def test_refusals(machine, update, reason):
    message = refusal(lift(root := machine("m")), update, m=root, new=machine("n"))
    assert reason in message and "9731" not in message


class Point(NamedTuple):
    x: int


@dataclass(frozen=True)
class FrozenData:
    x: list[int]


@attrs.frozen
class FrozenAttrs:
    x: int


class FrozenModel(pydantic.BaseModel):
    x: int = pydantic.Field(frozen=True)


@pytest.mark.parametrize("frozen", [Point(1), FrozenData([1]), FrozenAttrs(1), FrozenModel(x=1)], ids=type)
def test_what_is_frozen_stays(frozen):
    assert ".x is frozen" in refused(lift([frozen]), frozen, "x", "2")


@attrs.define
class CheckedAttrs:
    x: int = attrs.field(default=1, validator=attrs.validators.gt(0))


class CheckedModel(pydantic.BaseModel):
    x: int = pydantic.Field(1, gt=0)


class CheckedProperty:
    __slots__ = ("_x",)

    def __init__(self):
        self._x = 1

    @property
    def x(self) -> int:
        return self._x

    @x.setter
    def x(self, value):
        if value <= 0:
            raise ValueError("it must be greater than 0")
        self._x = value

    @property
    def twice(self):
        return 2 * self._x


@pytest.mark.parametrize("cls", [CheckedAttrs, CheckedModel, CheckedProperty])
def test_a_class_has_its_say(cls):
    kg = lift(checked := cls(), properties=True)
    message = refusal(kg, setting("?c", "prog:x", "2") + ";" + setting("?c", "prog:x", "-1"), c=checked)
    assert ("greater than 0" in message or "> 0" in message) and checked.x == 1
    assert getattr(checked, "model_fields_set", set()) == set()
    write(kg, checked, "x", "3")
    assert checked.x == 3


def test_a_property_without_a_setter():
    assert "has no setter" in refused(lift(each := CheckedProperty(), properties=True), each, "twice", "4")


def test_a_validators_message_may_quote_a_hidden_field():
    @smolkg.hidden("pin")
    class Safe(SimpleNamespace):
        def __setattr__(self, name, value):
            raise ValueError(self.pin)

    assert "9731" not in refused(lift(safe := Safe(x=1, pin=9731)), safe, "x", "2")


def test_fields_that_an_object_has_not_set():
    class Lazy:
        shared = (1,)
        note: str | None

    one, other = Lazy(), Lazy()
    kg = lift([one, other], nulls="omit")
    refusal(kg, "INSERT DATA { ?x prog:note 'n' } ; LOAD <urn:a>", x=one)
    kg.update("INSERT DATA { ?x prog:note 'n' ; prog:shared 2 }", x=one)
    assert (vars(one), other.shared) == ({"note": "n", "shared": (1, 2)}, (1,))


def test_what_adapters_show_is_only_read():
    kg = lift(SimpleNamespace(table=pandas.DataFrame({"cost": [1]}), net=networkx.path_graph(2)))
    update = "DELETE { ?r prog:cost 1 } INSERT { ?r prog:cost 2 } WHERE { ?r prog:cost 1 }"
    assert "shown by an adapter" in refusal(kg, update)


def test_sqlalchemy_hears_of_the_writes():
    class Base(orm.DeclarativeBase):
        pass

    class Order(Base):
        __tablename__ = "orders"
        id: orm.Mapped[int] = orm.mapped_column(primary_key=True)
        total: orm.Mapped[float]
        parent: orm.Mapped[int | None] = orm.mapped_column(ForeignKey("orders.id"))
        parts: orm.Mapped[list["Order"]] = orm.relationship()

    Base.metadata.create_all(engine := create_engine("sqlite://"))
    with orm.Session(engine, expire_on_commit=False) as session:
        session.add_all(orders := [Order(id=n, total=1.0, parent=None, parts=[]) for n in (1, 2)])
        session.commit()
        update = setting("?a", "prog:total", "5") + "; INSERT DATA { ?a prog:parts ?b }"
        lift(orders).update(update, a=orders[0], b=orders[1])
        session.commit()
        rows = session.connection().exec_driver_sql("SELECT total, parent FROM orders").all()
    engine.dispose()
    assert rows == [(5.0, None), (1.0, 1)]


def test_a_write_to_a_large_heap_needs_no_walk(monkeypatch):
    from smolkg_interp.python.view.heap import ViewedHeap

    cells = [SimpleNamespace(n=n) for n in range(3000)]
    kg = lift(cells)
    write(kg, cells[0], "n", "-1")
    monkeypatch.delattr(ViewedHeap, "refresh")
    write(kg, cells[7], "n", "-1")
    kg.update("INSERT DATA { :a :b :c }")
    assert cells[7].n == -1


@pytest.fixture
def owners():
    """Two owners and the pet of the first, at the two ends of a relationship."""

    class Base(orm.DeclarativeBase):
        pass

    class Owner(Base):
        __tablename__ = "owners"
        id: orm.Mapped[int] = orm.mapped_column(primary_key=True)
        pets: orm.Mapped[list["Pet"]] = orm.relationship(back_populates="owner")

    class Pet(Base):
        __tablename__ = "pets"
        id: orm.Mapped[int] = orm.mapped_column(primary_key=True)
        owner_id: orm.Mapped[int | None] = orm.mapped_column(ForeignKey("owners.id"))
        owner: orm.Mapped[Owner | None] = orm.relationship(back_populates="pets")

    pet = Pet(id=1, owner_id=None)
    return {"a": Owner(id=1, pets=[pet]), "b": Owner(id=2, pets=[]), "p": pet}


def test_a_refusal_puts_back_both_ends_of_a_relationship(owners):
    refusal(
        lift(*owners.values()), "INSERT DATA { ?b prog:pets ?p } ; INSERT DATA { ?a prog:id 5 }", **owners
    )
    assert (owners["a"].pets, owners["b"].pets, owners["p"].owner) == ([owners["p"]], [], owners["a"])


@pytest.mark.parametrize("ends", ["?p prog:owner X . X prog:pets ?p", "X prog:pets ?p . ?p prog:owner X"])
def test_an_update_may_write_both_ends(owners, ends):
    update = f"DELETE {{ {ends.replace('X', '?a')} }} INSERT {{ {ends.replace('X', '?b')} }} WHERE {{}}"
    lift(*owners.values()).update(update, **owners)
    assert (owners["a"].pets, owners["b"].pets, owners["p"].owner) == ([], [owners["p"]], owners["b"])


@pytest.mark.parametrize("bounds", ["prog:low 20 ; prog:high 30", "prog:high 30 ; prog:low 20"])
def test_fields_that_are_checked_together_take_their_values_in_any_order(bounds):
    class Range(pydantic.BaseModel):
        low: int = 0
        high: int = 10

        @pydantic.model_validator(mode="after")
        def ordered(self):
            assert self.low <= self.high
            return self

    kg, old = lift(limits := Range()), bounds.replace("20", "0").replace("30", "10")
    update = f"DELETE {{ ?r {old} }} INSERT {{ ?r {bounds} }} WHERE {{}}"
    assert "Range.low" in refusal(kg, update.replace("20", "40"), r=limits)
    kg.update(update, r=limits)
    assert (limits.low, limits.high) == (20, 30)
