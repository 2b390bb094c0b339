"""Which identifier has gone with which object, over a whole run."""

import weakref
from collections.abc import Callable

from smolkg.runtime import Runtime
from smolkg.runtime.mirror import Mirror
from smolkg.testing.promises import blaming, require
from smolkg.testing.snapshot import Snapshot


class Lives:
    """Under a Mirror, an identifier belongs to the original, which may leave the graph and come back."""

    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime
        self._mirror = runtime if isinstance(runtime, Mirror) else None
        self._bearers: dict[str, Callable[[], object]] = {}
        self._names: dict[int, str] = {}
        self._alive: dict[str, object] = {}

    def check(self, now: Snapshot) -> None:
        if self._mirror:
            with blaming("images", "`image_of`"):
                stray = self._mirror.image_of(object())
            require(stray is None, "images", "an object outside the graph has an image")
        for name, each in now.everything.items():
            self._check_bearer(name, self._original(name, each))
        alive = {name: each for extent in now.objects.values() for name, each in extent.items()}
        for name, each in self._alive.items():
            if name not in alive:
                with blaming("destruction", f"asking after the destroyed {name}"):
                    found, identifier = self._runtime.find(name), self._runtime.identify(each)
                require(found is None, "find", f"find({name!r}) gives an object that no class lists")
                require(identifier is None, "destruction", f"{name} is gone, but `identify` still knows it")
        self._alive = alive

    def _original(self, name: str, image: object) -> object:
        with blaming("images", f"converting {name}"):
            if self._mirror is None or (original := self._mirror.original_of(image)) is None:
                return image
            require(self._mirror.image_of(original) is image, "images", f"{name} is not its original's image")
        return original

    def _check_bearer(self, name: str, bearer: object) -> None:
        former = self._names.get(id(bearer), name)
        is_stable = former == name or self._bearers[former]() is not bearer
        require(is_stable, "identifiers", f"{former} has become {name}")
        if name not in self._bearers:
            self._bearers[name], self._names[id(bearer)] = _loosely(bearer), name
        require(self._bearers[name]() is bearer, "no reuse", f"{name} once named another object")


def _loosely(bearer: object) -> Callable[[], object]:
    """To keep an object alive would hide identifiers that are made of addresses."""
    try:
        return weakref.ref(bearer)
    except TypeError:
        return lambda: bearer
