"""Checks that each layer includes only those before it, and that folders include each other in no circle."""

import graphlib
import re
import sys
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]
LAYERS = ["engine", "sim", "io", "analysis", "cli", "python"]


def part_of(file: Path) -> str:
    """A layer's folder with all that is under it, or a header and its source that lie in the layer itself."""
    return "/".join(file.with_suffix(".*").parts[:2])


def main() -> int:
    uses: dict[str, dict[str, str]] = {}
    faults = []
    for rank, layer in enumerate(LAYERS):
        for file in sorted(TOP.glob(f"{layer}/**/*.[ch]pp")):
            name = file.relative_to(TOP)
            for header in re.findall(r'^#include "((?!tokenrace/).+)"', file.read_text(), re.M):
                if header.split("/")[0] not in LAYERS[:rank + 1]:
                    faults.append(f"{name} includes {header}, of a later layer")
                elif part_of(Path(header)) != part_of(name):
                    uses.setdefault(part_of(Path(header)), {})[part_of(name)] = f"{name} includes {header}"
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as error:
        circle = error.args[1]
        faults.append("a circle of folders:")
        faults += [f"  {uses[used][user]}" for user, used in zip(circle, circle[1:])]
    print("\n".join(faults))
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
