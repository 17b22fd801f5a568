"""Runs the manual's snippets and the worked example."""

import re
import subprocess
import sys
from pathlib import Path

import ase.io
import numpy as np
import pytest
from ase.build import bulk

PYTHON = Path(__file__).parents[1]
PAGES = sorted((PYTHON.parent / "docs").glob("python*.md"))


def run(*arguments, folder):
    ended = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stdout + ended.stderr
    return ended.stdout


def snippets(page):
    return re.findall(r"^```python\n(.*?)^```$", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def test_the_manual_is_found():
    assert snippets(PYTHON.parent / "docs/python.md")


@pytest.mark.parametrize("page", [page for page in PAGES if snippets(page)], ids=lambda page: page.name)
def test_a_page_runs_as_one_script(page, tmp_path):
    (tmp_path / "page.py").write_text("\n".join(snippets(page)), encoding="utf-8")
    run("page.py", folder=tmp_path)


def test_the_example_finds_the_first_shell_of_a_crystal(tmp_path):
    crystal = bulk("OH", "rocksalt", 2.83 * np.sqrt(2)) * 3
    ase.io.write(tmp_path / "crystal.xyz", [crystal, crystal])
    printed = run(PYTHON / "examples/oxygen_rdf.py", "crystal.xyz", folder=tmp_path)
    g, r = map(float, re.findall(r"\d+\.\d+", printed))
    shell = 4 / 3 * np.pi * (2.85**3 - 2.8**3)
    assert (g, r) == pytest.approx((12 / (26 / crystal.cell.volume * shell), 2.825), abs=0.006)
    assert (tmp_path / "oxygen_rdf.png").read_bytes().startswith(b"\x89PNG")
