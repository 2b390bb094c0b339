"""Runtimes that keep every promise and use every feature, for tests to break in one place."""

from collections import defaultdict
from dataclasses import replace
from itertools import count

from smolkg.runtime import ClassInfo, Computation, FieldInfo, MethodInfo, Stop
from smolkg.text import Text


class Thing:
    def __init__(self, **fields):
        vars(self).update(fields)


class Sound:
    """Its program is the generator `script`."""

    def __init__(self):
        size = FieldInfo("size", "size", int, exact=True)
        self.base = ClassInfo("Base", type("Base", (Thing,), {}), fields=(size,), abstract=True)
        self.secret = ClassInfo("Secret", type("Secret", (Thing,), {}), hidden=True)
        item_fields = tuple(FieldInfo(name, name) for name in ("owner", "value", "index", "key"))
        self.item = ClassInfo("Item", type("Item", (Thing,), {}), fields=item_fields, is_item=True)
        self.box = self.describe_box(
            ClassInfo(
                "Box",
                type("Box", (Thing,), {}),
                parents=(self.base,),
                fields=(
                    size,
                    FieldInfo("content", "content"),
                    FieldInfo("colour", "colour", str, domain=True),
                    FieldInfo("tags", "tags", presence="has_tags", items=self.item),
                ),
                methods=(MethodInfo("double", "Box", Computation("double", self.double)),),
                links=(Text("a domain:Small .", "small"), Text("a domain:Big .", "big")),
                link_choice=Computation("links", self.choose),
                always_linked=True,
            )
        )
        self.table = [self.base, self.secret, self.item, self.box]
        self.extents = defaultdict(dict)
        self.names = {}
        self.logs = defaultdict(list)
        self.numbers = count(1)
        self.pausing = False
        self.steps = self.script()

    def describe_box(self, box):
        return box

    def double(self, box):
        return box.size * 2

    def choose(self, box):
        return int(box.size > 5)

    def script(self):
        first, second = self.new_box(), self.new_box()
        yield Stop.BREAKPOINT
        self.write(first, "size", 7)
        self.write(first, "content", 1)
        self.write(second, "content", self.new(self.secret))
        yield Stop.BREAKPOINT
        self.write(first, "content", True)
        self.write(first, "has_tags", 0, part="tags")
        self.new(self.item, owner=first, value="red", index=0, key=None)
        yield Stop.BREAKPOINT
        self.destroy(second)
        yield Stop.BREAKPOINT
        self.write(first, "content", self.new_box())

    def new_box(self):
        return self.new(self.box, size=1, content=float("nan"), colour="red", tags=None, has_tags=1)

    def new_name(self):
        return f"thing{next(self.numbers)}"

    def new(self, cls, **fields):
        thing, name = cls.python_type(**fields), self.new_name()
        self.names[thing] = name
        if not cls.hidden:
            self.extents[cls.python_type][name] = thing
        self.note(thing, None)
        return thing

    def destroy(self, thing):
        del self.extents[type(thing)][self.names.pop(thing)]
        self.note(thing, None)

    def write(self, thing, attribute, value, part=None):
        setattr(thing, attribute, value)
        self.note(thing, part or attribute)

    def note(self, thing, part):
        self.logs[type(thing), part].append(thing)

    def log(self, cls, part):
        return self.logs[cls.python_type, "size" if isinstance(part, Computation) else part and part.name]

    def classes(self):
        return self.table

    def objects(self, cls):
        assert not cls.hidden
        return self.extents[cls.python_type].values()

    def find(self, identifier):
        return next((extent[identifier] for extent in self.extents.values() if identifier in extent), None)

    def identify(self, value):
        return self.names.get(value) if isinstance(value, Thing) else None

    def version(self, cls, part):
        return len(self.log(cls, part))

    def follow(self, cls, part):
        log = self.log(cls, part)
        seen = len(log)

        def follower():
            nonlocal seen
            fresh, seen = log[seen:], len(log)
            return fresh

        return follower

    def run(self):
        if self.pausing and self.steps.gi_frame:
            self.pausing = False
            return Stop.PAUSED
        return next(self.steps, Stop.END)

    def pause(self):
        self.pausing = True


class SoundMirror(Sound):
    """Shows each of `originals` as a box. The first one with a `weight` gives boxes that field."""

    default_mapping = "direct"

    def __init__(self):
        super().__init__()
        self.originals = [Thing(size=1)]
        self.images = {}
        self.given_names = {}

    def script(self):
        yield from ()

    def refresh(self):
        if self.box.fields[-1].name != "weight" and any(hasattr(each, "weight") for each in self.originals):
            self.grow(replace(self.box, fields=(*self.box.fields, FieldInfo("weight", "size"))))
        for original in [each for each in self.images if each not in self.originals]:
            self.destroy(self.images.pop(original))
        for original in self.originals:
            if original not in self.images:
                self.newcomer = original
                self.images[original] = self.new_box()
            if (image := self.images[original]).size != original.size:
                self.write(image, "size", original.size)
                self.note(image, "weight")

    def new_name(self):
        return self.given_names.setdefault(self.newcomer, super().new_name())

    def grow(self, box):
        self.box, self.table = box, [*self.table[:-1], box]

    def image_of(self, original):
        return self.images.get(original)

    def original_of(self, image):
        return next((original for original, each in self.images.items() if each is image), None)

    def changes(self):
        first, second = self.originals[0], Thing(size=2, weight=2)
        return [
            lambda: setattr(first, "size", 9),
            lambda: self.originals.append(second),
            lambda: setattr(second, "size", 3),
            lambda: self.originals.remove(first),
            lambda: self.originals.append(first),
        ]
