"""Holds the direction of includes: a folder may include only itself and the folders before it in ORDER."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

FLOORS = {
    "kernels": "cpu gpu",
    "host": "cgal geometry mesh assembly lattice motion lasers parts heat strategy planner check analysis",
    "io": "files step slices three_mf inputs job plan exports plot report",
    "run": "",
    "api": "include/burin",
    "cli": "",
}
ORDER = [Path(floor, name) for floor, names in FLOORS.items() for name in ["", *names.split()]]
# The installed header, as programs spell it.
INSTALLED = Path("burin")


def faults(root: Path) -> Iterator[str]:
    for path in sorted(path for floor in FLOORS for path in (root / floor).rglob("*")):
        if path.suffix not in (".cpp", ".hpp", ".cu"):
            continue
        name = path.relative_to(root)
        if name.parent not in ORDER:
            yield f"{name}: give {name.parent} its place in scripts/check_includes.py"
            continue
        allowed = ORDER[: ORDER.index(name.parent) + 1]
        if name.parts[0] == "api":
            allowed = [INSTALLED] if name.parts[1] == "include" else [*allowed, INSTALLED]
        for number, line in enumerate(path.read_text().splitlines(), 1):
            included = re.match(r'\s*#\s*include\s*"(.+)"', line)
            if included and Path(included[1]).parent not in allowed:
                yield f"{name}:{number}: {name.parent} may not include {included[1]}"


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(sys.argv[1]))) or 0)
