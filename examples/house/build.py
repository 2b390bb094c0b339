"""Build room.fmu beside this file. It takes a C compiler, and FMPy for the headers of FMI."""

import os
import re
import shlex
import subprocess
import tempfile
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import fmpy
from fmpy.fmi2 import FMU2Slave
from fmpy.fmi3 import FMU3Slave


def build(source: Path, description: Path, target: Path) -> None:
    root = ElementTree.parse(description).getroot()
    platform, slave = (
        (fmpy.platform, FMU2Slave) if root.get("fmiVersion") < "3" else (fmpy.platform_tuple, FMU3Slave)
    )
    name = root.find("CoSimulation").get("modelIdentifier") + fmpy.sharedLibraryExtension
    compiler, headers = shlex.split(os.environ.get("CC", "cc")), Path(fmpy.__file__).with_name("c-code")
    with tempfile.TemporaryDirectory() as folder:
        binary, rest = Path(folder, name), Path(folder, "rest.c")
        # FMI wants every function to be there. Those that a model does not define report an error.
        functions = filter(re.compile(r"fmi\d").match, dir(slave))
        rest.write_text(
            "".join(f"__attribute__((weak)) int {each}(void) {{ return 3; }}\n" for each in functions)
        )
        subprocess.run(
            [*compiler, "-shared", "-fPIC", "-I", headers, source, rest, "-o", binary, "-lm"], check=True
        )
        with zipfile.ZipFile(target, "w") as archive:
            archive.write(description, "modelDescription.xml")
            archive.write(binary, f"binaries/{platform}/{name}")


def build_room(folder: Path) -> None:
    here = Path(__file__).parent
    build(here / "room.c", here / "room.xml", folder / "room.fmu")


if __name__ == "__main__":
    build_room(Path(__file__).parent)
