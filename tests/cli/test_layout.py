import sys
from pathlib import Path

import pytest
from harness import ROOT, tool


@pytest.mark.parametrize(
    ("file", "included", "allowed"),
    [
        ("host/strategy/a.cpp", "host/parts/level.hpp", True),
        ("host/strategy/a.cpp", "host/planner/pipeline.hpp", False),
        ("host/a.hpp", "host/geometry/offset.hpp", False),
        ("io/exports/a.cpp", "run/context.hpp", False),
        ("api/include/burin/a.hpp", "host/plan.hpp", False),
        ("io/unlisted/a.cpp", "host/plan.hpp", False),
    ],
)
def test_lint_holds_the_direction_of_includes(file, included, allowed):
    Path(file).parent.mkdir(parents=True)
    Path(file).write_text(f'#include "{included}"\n')
    result = tool(sys.executable, ROOT / "scripts/check_includes.py", ".")
    assert (result.returncode == 0, file not in result.stderr) == (allowed, allowed)
