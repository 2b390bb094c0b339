"""Run the car washes for an hour, and say which the ontology calls congested. With a port, serve them too."""

import sys
import time
from pathlib import Path

import simpy
from carwash import Carwash

import smolkg

HERE = Path(__file__).parent


def simulation():
    clock = simpy.Environment()
    washes = [Carwash(clock, "North", 2, 6), Carwash(clock, "South", 1, 7)]
    return clock, smolkg.lift(clock, *washes, ontology=HERE / "carwash.ttl", mapping=HERE / "simpy.toml")


def main(port=None):
    clock, kg = simulation()
    if port:
        print(kg.serve(int(port)).url)
    for minute in range(5, 61, 5):
        with kg.lock:
            clock.run(until=minute)
        print(minute, *(wash.name for wash in kg.member("domain:Congested")))
        time.sleep(5 if port else 0)


if __name__ == "__main__":
    main(*sys.argv[1:])
