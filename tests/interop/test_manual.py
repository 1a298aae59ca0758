"""Runs the examples of docs/mock.md as they are printed."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).parent


@pytest.mark.parametrize(
    ("language", "interpreter"),
    [
        ("python", [sys.executable, "-"]),
        ("js", ["node", "--input-type=module"]),
    ],
)
def test_the_example_prints_what_it_says(language, interpreter):
    page = (HERE / "../../docs/mock.md").read_text(encoding="utf-8")
    example = page.split(f"```{language}\n")[1].split("```")[0]
    path = f"{Path(os.environ['ZENDESK_MOCK']).parent}{os.pathsep}{os.environ['PATH']}"
    environment = {**os.environ, "PATH": path}
    printed = subprocess.check_output(
        interpreter, input=example, cwd=HERE, env=environment, text=True
    )
    assert printed == "Ada Admin\n"
