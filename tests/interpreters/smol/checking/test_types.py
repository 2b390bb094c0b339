"""Programs without queries: those without a mark are accepted."""

import pytest

from tests.interpreters.smol.checking.marks import assert_as_marked, diagnose, workspace

ZOO = """
abstract class Animal(String name) abstract Int legs() Animal mate(Dog d) return d; end end
class Dog extends Animal(Int age) override Int legs() return 4; end end
class Bird extends Animal() Int legs() return 2; end end
class Box<T>(T item) T get() return item; end Unit put(T x) this.item = x; end end
class Kennel<U> extends Box<List<U>>() end
"""

STATEMENTS = [
    "Double d = 1; d = d + 2; Int i = «mismatch:d»; i = «mismatch:1 + 2.0»;",
    "Animal a = dog; Object o = a; dog = «mismatch:a»; print(o.«unknown-field:name»);",
    'Object o = «mismatch:1»; o = «mismatch:"a"»; o = null; o = Cons(1, null);',
    "Int i = «mismatch:null»; String s = «mismatch:null»; Boolean b = «mismatch:null»; dog = null;",
    'print(1 == null); print(dog != null); print(1 == 1.0); print(«warn-comparison:1 == "1"»);',
    'print(«operand:"a"» + "b"); print(-«operand:dog»); print(«operand:1 < "a"»); print("a" < "b");',
    'print(1 ++ "a" ++ dog); print(«operand:1 ++ 2»); print(!«operand:1» == 2); «operand:dog.name»++;',
    "if «mismatch:1» then skip; end while «mismatch:dog» do skip; end print(True & «mismatch:0»);",
    "print(intToString(«mismatch:1.5»)); print(doubleToString(1)); destroy(«mismatch:1»); «arity:print»();",
    "dog.legs(); print(dog.«unknown-field:agee».x.y + 1); dog.«unknown-method:bark»(«unknown-variable:z»);",
    'dog.«arity:legs»(1); dog.mate(«mismatch:new Bird("b")»); print(dog.age.«unknown-field:x»);',
    '«unknown-type:Dgo» d = new «unknown-type:Dgo»(1); d.x = 1; new «arity:Dog»("a"); '
    'new «abstract:Animal»("a");',
    "print(«unknown-variable:this»); «super:super»(); «unknown-method:prnt»(1);",
    "Box<Double> b = new Box(1); b.put(2); Int i = «mismatch:b.get()»; b.put(«mismatch:True»);",
    "Box<Dog> b = new Box<Dog>(dog); Box<Animal> c = «mismatch:b»; Box<Animal> d = new Box(dog);",
    "Int n = new Box(dog).get().age; n = «mismatch:new Box(1.5).item»; n = Cons(1, null).get(0);",
    "Box<List<Int>> k = new Kennel(Cons(1, null)); Int n = new Kennel<Int>(null).get().content;",
    "«type-arguments:Box<Int, Int>» b = null; «type-arguments:Int<Dog>» i = 1; «warn-untyped:Box» raw = b;",
    'List<Animal> all = Cons(dog, Cons(new Bird("b"), null)); '
    "List<Int> l = Cons(1, Cons(«mismatch:2.5», null));",
    'for a in Cons(dog, Cons(new Bird("b"), null)) do print(a.legs() + a.«unknown-field:age»); end',
    "List<Dog> dogs = null; List<Animal> all = dogs; dogs.reverse(); List<Object> any = all;",
    'List<Dog> dogs = null; List<Animal> all = «mismatch:dogs»; all.content = new Bird("b");',
    "List<Dog> dogs = null; List<Animal> all = Cons(dog, «mismatch:dogs»); all.reverse();",
    "List<Int> l = null; List<Double> d = «mismatch:l»; for Double x in l do print(x); end",
    "for x in «mismatch:dog» do print(x.y); end List<Double> l = null; "
    "for Int x in «mismatch:l» do skip; end",
    "if dog == null then Int x = 1; end print(«unassigned:x» + x);",
    "if dog == null then Int x = 1; else x = 2; end print(x); print(«unassigned:y»); Int y = 1;",
    "if dog == null then return; else Int x = 2; end print(x);",
    "for n in Cons(1, null) do skip; end print(«unassigned:n»);",
    "Int x = 1; String x = intToString(x); print(x ++ x); x = «mismatch:2»;",
    'Int x = 1; if dog == null then String x = "a"; end print(«redeclared:x»);',
    'if dog == null then Bird dog = new Bird("b"); end print(dog.name); print(dog.«unknown-field:age»);',
    'Int x = 1; while x < 2 do if dog == null then String «redeclared:x» = "a"; end end',
    'Int x = 1; while dog == null do Int x = 2; print(x + 1); String x = "a"; end',
    'x := 1; print(x + 1); x := "a"; print(«operand:x» + 1);',
    "«warn-untyped:x» := null; while x == null do x := dog; end print(x.age);",
    "Int total = 0; «warn-undeclared:totl» = total + 1;",
    'FMO[in Double y, out Int x] f = simulate(«fmu:"f"», y=1, k=2);'
    ' f.y = f.x; f.tick(1); Int n = f.port("x");',
    'FMO[in Int y, out Int x] f = simulate(«fmu:"f"», y=«mismatch:1.5»); f.«port:x» = f.«warn-port:y»; '
    "print(f.«port:z»);",
    'FMO[out Int x] f = null; f.role = "a"; f.pseudoOffset = f.time; f.«port:time» = 1; '
    'f.tick(«mismatch:"1"»);',
    "FMO[in Int y, out Int x] f = null; FMO[out Int x] g = f; f = «mismatch:g»; "
    "FMO[in «port:Dog» d] h = null;",
    'List<Double> l = access("from()", INFLUXDB("c.yml")); '
    'List<Int> m = «mismatch:access("", INFLUXDB("c"))»;',
    "Cont[out Int x] f = null; FMO[out Int x] g = f; List<Cont[]> all = Cons(g, null);",
    "adapt(«classification:dog»);",
    'new Dog("a", 1) links (this.age > 1) "a :Old" links («mismatch:age») "a :Young";',
    'new Dog("a", 1) links «warn-computed-links:"a :" ++ dog.name»;',
    'new Dog("a", 1) links ":age «declaration:%agee» ; :name \'100%sure\', %name ; :of %this";',
]


@pytest.mark.parametrize("statements", STATEMENTS)
def test_statements(statements):
    assert_as_marked(f'{ZOO} main Dog dog = new Dog("Rex", 1); {statements} end')


CLASSES = [
    "class Cat extends Animal() override «override:Double» legs() return 4; end end",
    "class Pup extends Dog() override Dog mate(Animal a) return this; end end",
    "class Pup extends Dog() override Animal mate(«override:Pup» p) return p; end end",
    "class Pup extends Dog() override Int «override:leg»() return 1; end "
    "Int «warn-override:legs»() return 1; end end",
    "class «abstract:Cat» extends Animal() end class A() abstract Int «abstract:m»() end",
    "class Cat extends Animal() Int legs() return «super:super»(); end "
    "Int m() return «super:super»(); end end",
    "class Pup extends Dog() override Int legs() return super() + super.legs() + «arity:super»(1); end end",
    "class Crate extends Box<Int>() override Int get() return super() + 1; end "
    "override Unit put(«override:Dog» d) end end",
    "class A() Int «missing-return:m»(Int n) if n > 0 then return 1; end end end",
    "class A() Int «missing-return:m»(Int n) while n > 0 do return 1; end end end",
    "class A() Int m(Int n) while True do if n++ > 9 then return n; end end end end",
    "class A() Int m(Int n) if n > 0 then return 1; else return 2; end print(n); end end",
    "class A() Int m() «mismatch:return;» end Unit n() return «warn-unit-result:0»; end "
    "Unit o() return unit; end end",
    "class A(Int x, Int «redeclared:x») end",
    "class A() end class «redeclared:A»() Unit m() end Unit «redeclared:m»() end Unit m(Int x) end end",
    "class Pup extends Dog(Int «redeclared:age») end class «redeclared:Int»() end "
    "class «redeclared:P»<T, T>() end",
    "class A(Int size) Unit m() «warn-undeclared:size» = 1; end Int n() size++; return size + n(); end end",
    "class A(«warn-untyped:x») m(y) return this.x.z + y; end end",
    "class Slot<T>(T x) Unit clear() this.x = null; end end main new Slot<Dog>(null); end",
    "class Slot<T>() T m() return «mismatch:null»; end end class S<U> extends Slot<U>() end "
    "main new S<Int>(); end",
    "class Slot<T>(T x) Int m() return «operand:x» + x.«unknown-field:y»; end end",
    "class A() Int a = 1 + 1; Int b = this.a + this.«unassigned:c»; Int c = b; String d = «mismatch:1»; end",
    "class A() Int a = «unassigned:m()»; Int m() return 1; end end "
    "class B extends A() Int b = 1 + 1; override Int m() return b; end end",
    "class A(Int x) Int a = m(); Int b = a + 1; Int m() return x; end end",
    "class A(Int x) rule Int m() «rule-writes:this.x = 1;» return 1; end "
    "rule Int «warn-rule:n»(Int y) return y; end end",
    "class A(Box<Int> b) rule Int m() «rule-writes:b.put(1)»; return 1; end end",
    "class A(Box<Int> b) rule Int m() Box<Int> c = fresh(); c.put(b.get()); return c.item; end "
    "Box<Int> fresh() return new Box(0); end end",
    "class A(Box<Int> b) rule Int m() Box<Int> c = same(b); «rule-writes:c.item++;» return 1; end "
    "Box<Int> same(Box<Int> x) return x; end end",
    "class A(List<Int> l) rule Int m() return Cons(1, null).reverse().content + «rule-writes:Cons(1, "
    "l).reverse()».content; end end",
    "class A(Dog d) rule Int m() return «rule-writes:d.legs()»; end end "
    "class Pup extends Dog() override Int legs() return age++; end end",
    "class A() rule Int m() return 1; end end "
    "class B extends A() override Int m() «rule-writes:destroy(this)»; return 1; end end",
    'class P(Int n) end class Dry extends P() classifies "ASK {}"; end main Dry d = new Dry(1); '
    "adapt(«warn-stale-class:d»); P p = classify(d); d = «mismatch:classify(d)»; end",
    "class A extends «declaration:Dgo»(Int x) override Int m() return this.y + super(); end end "
    "main Dog d = new A(1, 2); Int i = «mismatch:True»; end",
    "class «declaration:A» extends B() end "
    "class B extends A() Unit m(Int x, Int «declaration:x») end end main end «declaration:main» end",
    'class «declaration:A»() links (new A() == null) "a :B"; Int x = «mismatch:null»; end',
]


@pytest.mark.parametrize("classes", CLASSES)
def test_classes(classes):
    assert_as_marked(ZOO + classes)


@pytest.mark.parametrize(
    ("statements", "words"),
    [
        ("print(dog.agee);", "class Dog has no field 'agee'; did you mean 'age'?"),
        ("dog.leg();", "did you mean 'legs'?"),
        ("print(dgo);", "did you mean 'dog'?"),
        ("Bool b = True;", "did you mean 'Boolean'?"),
        ("Int i = 1.5;", "expected Int for variable 'i', found Double; doubleToInt converts it"),
        (
            "List<Dog> d = null; List<Animal> a = d; a.append(a);",
            "if no List<Animal> were changed, as at test.smol:7:",
        ),
    ],
)
def test_messages(statements, words):
    [found] = diagnose(f'{ZOO} main Dog dog = new Dog("Rex", 1); {statements} end')
    assert words in f"{found.message}; {found.hint}"


@pytest.mark.parametrize(
    "source",
    [
        "main Int x = 1" + " + 1" * 190 + "; end",
        "main Int x = 0;" + "if x > 0 then Int y = 1; " * 190 + "end " * 190 + "end",
        "main Boolean b = True; print(" + " & ".join(["b"] * 5000) + " & !b); end",
        "class List(Int content, List next) end main for x in new List(1, null) do print(x + 1); end end",
    ],
    ids=["sum", "ifs", "conjunction", "own list"],
)
def test_unusual_programs_are_accepted(source):
    assert diagnose(source) == []


def test_a_type_that_keeps_doubling_is_cut_short():
    [found] = diagnose(
        "class A<T>(A<Pair<T, T>> a) end main A<Int> a = null; print(a" + ".a" * 100 + "); end"
    )
    assert "too large" in found.message


def test_annotations_and_places():
    source = """class Room(Int size) links ":size %size";
        Int twice(Int extra) return 2 * size + extra; end
    end
    main for room in Cons(new Room(1), null) do print(room.twice(room.size)); end end"""
    loaded = workspace(source)
    shown = {
        (
            span.line,
            span.source_line[span.column - 1 :][: span.length],
            description,
            at and (at.line, at.column),
        )
        for span, description, at in loaded.checks.annotations()
    }
    assert shown >= {
        (1, "%size", "Int Room.size", (1, 16)),
        (2, "size", "Int Room.size", (1, 16)),
        (2, "extra", "Int extra", (2, 23)),
        (4, "room", "Room room", (4, 14)),
        (4, "Room", "class Room", (1, 7)),
        (4, "twice", "Int Room.twice(Int extra)", (2, 13)),
        (4, "Cons", "hidden class List<T>", None),
    }
    place = loaded.runtime.place
    assert [str(place("Room", member)) for member in (None, "size", "twice")] == [
        "test.smol:1:7",
        "test.smol:1:16",
        "test.smol:2:13",
    ]
    assert place("List") is place("Room", "area") is place("Hall") is None


def test_the_class_table_tells_the_engine_of_results_and_computed_links():
    source = 'class A() rule Int m() return 1; end end class B() end main new B() links "a " ++ ":B"; end'
    classes = {cls.name: cls for cls in workspace(source).runtime.classes()}
    assert classes["A"].methods[0].declared is int
    assert (classes["A"].computes_links, classes["B"].computes_links) == (False, True)
