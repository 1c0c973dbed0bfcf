import os
import re
import sys
from pathlib import Path

import pytest
from harness import BUILD, ROOT, burin, succeed

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.uninstrumented
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_commands_run_and_its_links_lead_somewhere(page):
    """Blocks marked sh or python are run in turn; json ones after a line that names a file are saved as it."""
    text = page.read_text()
    Path("datasets").symlink_to(ROOT / "datasets")
    environment = {**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}"}
    for name, language, code in re.findall(r"(?:`([\w.]+)`:\n\n)?```(\w+)\n(.*?)```", text, re.DOTALL):
        if language == "json" and name:
            Path(name).write_text(code)
        elif language in ("sh", "python"):
            succeed(*(["bash", "-ec"] if language == "sh" else [sys.executable, "-c"]), code, env=environment)
    links = re.findall(r"\]\(([^)#:]+)[)#]", text)
    assert all((page.parent / link).exists() for link in links)
    assert page.name == "README.md" or f"docs/{page.name}" in PAGES[0].read_text()


def test_the_key_reference_and_the_man_page_are_in_step_with_the_program():
    assert (
        succeed(sys.executable, ROOT / "scripts/key_reference.py").stdout == (ROOT / "docs/job-keys.md").read_text()
    ), "run scripts/update-docs"
    manual = (ROOT / "docs/burin.1").read_text().replace("\\-", "-")
    for command in ("hatch", "export", "info", "check", "plot", "report", "compare", "batch"):
        assert {
            option for option in re.findall(r"--[a-z][a-z-]*", burin(command, "--help").stdout) if option not in manual
        } == set()
