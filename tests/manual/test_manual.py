"""Every example in the manual and the README is run, in order, in a folder of the example files."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import nbclient
import nbformat
import pytest

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "docs" / "examples"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(sh|python|toml)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def run_shell(code, cli):
    """skebub's own commands run in this process, which spares a start-up for each."""
    for part in re.split(r"^(skebub .*)\n", code.replace("\\\n", " "), flags=re.M):
        if part.startswith("skebub "):
            done = cli(*shlex.split(part, comments=True)[1:])
            assert done.status == 0, f"{part}\n{done.out}{done.err}"
        elif part.strip():
            subprocess.run(["bash", "-ec", part], check=True)


@pytest.mark.slow
@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p)], ids=lambda page: page.name)
def test_a_pages_examples_work(page, cli, tmp_path):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    names = {}
    for language, code in blocks(page):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language == "sh":
            run_shell(code, cli)
        elif named := re.match(r"# (\S+\.toml)\n", code):
            Path(named[1]).write_text(code, encoding="utf-8")


@pytest.mark.slow
def test_the_tutorial_runs_in_a_jupyter_kernel_and_each_result_shows(tmp_path):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    notebook = nbformat.read(tmp_path / "tutorial.ipynb", as_version=4)
    nbformat.validate(notebook)
    nbclient.execute(notebook, cwd=tmp_path, timeout=900)
    *showing, _ = (cell for cell in notebook.cells if cell.cell_type == "code")
    for cell in showing:
        (shown,) = (each.data for each in cell.outputs if each.output_type == "execute_result")
        is_plot = cell.source.endswith(".plot()")
        assert "image/png" in shown if is_plot else "<table" in shown["text/html"]
    assert (tmp_path / "report.html").exists()
