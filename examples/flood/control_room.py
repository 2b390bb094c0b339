"""A twin raises an alarm. The operator finds when and why the trouble began, and opens a valve."""

from pathlib import Path

import smolkg

HERE = Path(__file__).parent
ALARMS = "SELECT ?name ?node { ?basin prog:Basin_name ?name ; smol:links ?node . ?node a domain:Alarm }"
SINCE = "SELECT (MIN(?n) AS ?first) { GRAPH ?state { ?node a domain:High } ?state smol:stateNumber ?n }"
OPEN = """DELETE { ?valve prog:Valve_opening ?old } INSERT { ?valve prog:Valve_opening 1.0 }
    WHERE { ?basin prog:Basin_name ?name ; prog:Basin_outlet ?valve . ?valve prog:Valve_opening ?old }"""

twin = smolkg.load(HERE / "flood.smol", ontology=HERE / "flood.ttl", history=100, writable=True)


def operate(change):
    for alarm in change.removed:
        print(f"{alarm.name} is safe again")
    for alarm in change.added:
        print(f"alarm in {alarm.name}")
        ((first,),) = twin.query(SINCE, node=alarm.node)
        print(f"it has been high since mark {first}, because:")
        print(twin.at(first.value).explain(f"<{alarm.node}> a domain:High"))
        twin.update(OPEN, name=alarm.name)
        print("its valve is open now")


with twin.subscribe(ALARMS, operate):
    while twin.run():
        pass
