"""A script: prints the members of a class in an ontology as JSON, or null if the ontology is inconsistent."""

import json
import sys
import warnings


def main(path: str, goal: str | None = None) -> None:
    import rustdl

    warnings.simplefilter("ignore")  # its answers are always reported as possibly incomplete
    try:
        members = (rustdl.instances_of(path, goal) if goal else []) if rustdl.is_consistent(path) else None
    except rustdl.RustdlError as error:
        sys.exit(str(error))
    print(json.dumps(members))


if __name__ == "__main__":
    main(*sys.argv[1:])
