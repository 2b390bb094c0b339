"""Three twins, each a process, push their states to one Oxigraph, which answers for them all.

oxigraph serve &
python examples/fleet/fleet.py http://localhost:7878
"""

import json
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import urlopen

GRAPHS = {site: f"https://example.org/fleet/{site}" for site in ("harbour", "moor", "quarry")}
QUESTION = f"""
PREFIX smol: <https://github.com/Edkamb/SemanticObjects#>
PREFIX domain: <https://github.com/Edkamb/SemanticObjects/ontologies/default#>
SELECT ?pump ?tag ?wear {" ".join(f"FROM <{graph}>" for graph in GRAPHS.values())}
WHERE {{ ?pump smol:links [ a domain:Worn ; domain:tag ?tag ; domain:wear ?wear ] }} ORDER BY DESC(?wear)
"""


def start_twin(site: str, store: str) -> subprocess.Popen[bytes]:
    command = [sys.executable, "-m", "smolkg", "dump", "station.smol", "station.ttl", f"{site}.ttl"]
    command += ["--prefix", f"run={GRAPHS[site]}#", "--inferred", "--every", "5"]
    command += ["--to", f"{store}/store?{urlencode({'graph': GRAPHS[site]})}"]
    return subprocess.Popen(command, cwd=Path(__file__).parent)


def main(store: str = "http://localhost:7878") -> None:
    twins = [start_twin(site, store) for site in GRAPHS]
    if max(abs(twin.wait()) for twin in twins):
        sys.exit("a twin has failed")
    with urlopen(f"{store}/query?{urlencode({'query': QUESTION})}", timeout=30) as answer:
        for row in json.load(answer)["results"]["bindings"]:
            print(*(row[name]["value"] for name in ("tag", "wear", "pump")))


if __name__ == "__main__":
    main(*sys.argv[1:2])
