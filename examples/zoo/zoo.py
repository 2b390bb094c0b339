"""An eagle becomes a hunter by what it eats, and then behaves like one."""

from pathlib import Path

import smolkg

zoo = smolkg.load(Path(__file__).with_name("zoo.ttl")).classes()


@zoo.Animal.method
def describe(animal):
    return f"{animal} is peaceful"


@zoo.Hunter.method
def describe(hunter):  # noqa: F811 - for another class
    return f"{hunter} hunts {hunter.eats}"


print(zoo.harry.describe())
zoo.harry.eats.append(zoo.nemo)
print(zoo.harry.describe())
