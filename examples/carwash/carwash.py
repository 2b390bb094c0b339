"""A SimPy simulation that knows nothing of smolkg. `watch.py` classifies it while it runs."""

from dataclasses import dataclass

import simpy


@dataclass
class Car:
    plate: str
    arrived: float
    washed: float | None = None


class Carwash:
    def __init__(self, clock, name, bays, minutes_between_cars):
        self.name = name
        self.bays = simpy.Resource(clock, bays)
        self.cars = []
        clock.process(self.arrivals(clock, minutes_between_cars))

    def arrivals(self, clock, minutes):
        while True:
            self.cars.append(car := Car(f"{self.name} {len(self.cars) + 1}", clock.now))
            clock.process(self.wash(clock, car))
            yield clock.timeout(minutes)

    def wash(self, clock, car):
        with self.bays.request() as turn:
            yield turn
            yield clock.timeout(10)
            car.washed = clock.now
