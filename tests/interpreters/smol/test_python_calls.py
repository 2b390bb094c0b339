"""Python drives a program: it makes objects, calls methods, and passes lists."""

import gc
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest

import smolkg

SHOP = """
abstract class Thing() end
class Shelf(String name, List<Int> loads)
    Int visits = 0;
    Int stock(List<Int> more)
        this.loads = more;
        return more.length();
    end
    Double half(Double x) return x / 2; end
    Double sum(List<List<Double>> rows) return rows.get(0).get(0) / 2; end
    Boolean same(Shelf other) return other == this; end
    loose(x) return x + 1; end
    Int down(Int n) if n == 0 then return 0; end return 1 + this.down(n - 1); end
    Unit visit()
        Int before = this.visits;
        breakpoint;
        sleep(0.001);
        this.visits = before + 1;
    end
    Int shelves() return access("SELECT ?s { ?s a prog:Shelf }").length(); end
    Map<String, Int> index() Map<String, Int> m = new Map(); m.put(name, 1); return m; end
    Unit drop() destroy(this); end
end
class Box<T>(T item) end
main breakpoint; print(1); end"""


@pytest.fixture
def kg(load):
    return load("", SHOP)


def test_calls_at_a_stop_and_after_the_end(kg):
    shelf = kg.new("Shelf", "top", [])
    assert (shelf.loads, shelf.stock((4, 5)), list(shelf.loads), shelf.loads.get(1)) == (None, 2, [4, 5], 5)
    assert (shelf.half(3), shelf.sum([[3]]), shelf.loose(0.5), shelf.visit()) == (1.5, 1.5, 1.5, None)
    assert not kg.run()
    other = kg.new("Shelf", "low", shelf.loads)
    assert (shelf.same(shelf), shelf.same(other), shelf.same(None)) == (True, False, False)
    assert (shelf.shelves(), shelf.down(50_000)) == (2, 50_000)
    assert (list(shelf.index()), shelf.index().get("top")) == (["top"], 1)
    assert kg.member("prog:Shelf_visits value 1") == [shelf]


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda kg, s: kg.new("Shelve"), "there is no class Shelve; did you mean 'Shelf'"),
        (lambda kg, s: kg.new("Thing"), "abstract"),
        (lambda kg, s: kg.new("Shelf", "a"), "takes 2 arguments, not 1"),
        (lambda kg, s: kg.new("Shelf", None, None), "expected String for field Shelf.name, found None"),
        (lambda kg, s: kg.new("Box", {}), "expected T for field Box.item"),
        (lambda kg, s: s.half(), "takes 1 argument, not 0"),
        (lambda kg, s: s.half("3"), "expected Double for parameter 'x' of Shelf.half"),
        (lambda kg, s: s.down(True), "expected Int"),
        (lambda kg, s: s.stock([1, 2.5]), "expected Int for an element of parameter 'more'"),
        (lambda kg, s: s.stock(kg.new("Box", ["a"]).item), "expected Int for an element"),
        (lambda kg, s: s.same(kg.new("Box", 1)), "expected Shelf"),
        (lambda kg, s: s.loose("a"), "needs a number"),
        (lambda kg, s: s.sum([]), "(?s)outside a list of length 0.*in Shelf.sum"),
        (lambda kg, s: s.loads.get(9), "outside a list of length 1"),
        (lambda kg, s: (s.drop(), s.half(1)), "has been destroyed"),
    ],
)
def test_a_failure_is_a_program_error_and_the_program_goes_on(kg, act, message):
    with pytest.raises(smolkg.ProgramError, match=message):
        act(kg, kg.new("Shelf", "top", [1]))
    assert kg.new("Shelf", "low", None).half(1) == 0.5
    assert not kg.run()


def test_an_object_of_another_program_is_refused(kg, load):
    stranger = load("", SHOP).new("Shelf", "far", None)
    with pytest.raises(smolkg.ProgramError, match="of another program"):
        kg.new("Box", stranger)


def test_calls_and_queries_from_many_threads_take_turns(kg):
    shelf = kg.new("Shelf", "top", None)

    def work(_):
        shelf.visit()
        return len(kg.query("SELECT * { [] prog:Shelf_visits ?v }"))

    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(work, range(40))) == {1}
    assert shelf.visits == 40


@pytest.mark.parametrize("has_run", [False, True])
def test_a_program_that_nothing_holds_is_collected(tmp_path, has_run):
    (file := tmp_path / "shop.smol").write_text(SHOP)
    kg = smolkg.load(file)
    while has_run and kg.run():
        pass
    cls = weakref.ref(type(kg.new("Shelf", "top", None)))
    del kg
    gc.collect()
    assert cls() is None


def test_an_object_keeps_an_ended_program_alive(load):
    kg = load("", SHOP)
    kg.run()
    shelf = kg.new("Shelf", "top", None)
    del kg
    gc.collect()
    assert shelf.shelves() == 1


def test_only_smol_has_new():
    with pytest.raises(smolkg.InputError, match="SMOL"):
        smolkg.lift([]).new("list")


READINGS = """class Base(String text) Double value = this.text.toDouble(); end
class Reading extends Base() Int tries = 1; end
main for text in ["1.5", "n/a"] do try new Reading(text); catch e do skip; end end end"""


def test_an_object_whose_initial_values_fail_is_destroyed(load):
    kg = load("", READINGS)
    with pytest.raises(smolkg.ProgramError, match="not a Double"):
        kg.new("Reading", "many")
    assert [each.value for each in kg.member("prog:Base")] == [1.5]


def test_arguments_have_no_names(load):
    pump = load("", "class Pump() run(Int speed) skip; end end main skip; end").new("Pump")
    with pytest.raises(smolkg.ProgramError, match="by position"):
        pump.run(speed=3)
