"""Run the twin for a day, at noon of which the asset model gains a room. `--serve` then opens the console."""

import shutil
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from threading import Event

from build import build_room

import smolkg

HERE = Path(__file__).parent
EXTENSION = ':study a :Room ; :name "study" ; :capacity 4.0e5 ; :loss 30.0e0 ; :heater [ :watts 900.0e0 ] .\n'

with tempfile.TemporaryDirectory() as temporary:
    folder = Path(temporary)
    build_room(folder)
    program, assets = (Path(shutil.copy(HERE / name, folder)) for name in ("house.smol", "house.ttl"))
    kg = smolkg.load(program, ontology=assets)
    kg.run()
    assets.write_text(assets.read_text("utf-8") + EXTENSION, "utf-8")
    kg.reload()
    kg.run()
    if "--serve" in sys.argv:
        with kg.serve(port=0) as server, suppress(KeyboardInterrupt):
            print(f"the console is at {server.url}; try: plot study temperature", flush=True)
            Event().wait()
