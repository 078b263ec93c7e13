"""A MkDocs hook: the pages that are printed from the formulas, the API and the notebook."""

import json
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File, Files

import skebub
from skebub import bundled

NOTEBOOK = "examples/tutorial.ipynb"


def equations_page() -> str:
    parts = [
        "# Equations",
        "These are printed from the sympy formulas that the kernels are generated from, in the "
        "order in which they are computed. `skebub equations MODEL --latex` typesets them.",
    ]
    for name in sorted(bundled.models(), key=lambda each: each != "georges-bank"):
        model = skebub.load(name)
        text = skebub.equations(model).to_text()
        parts += [f"## {model.family}, as in `{name}`", f"```text\n{text}\n```"]
    return "\n\n".join(parts)


def api_page() -> str:
    members = {"Model": "parameters, with_values, with_formula, symbols, plot, from_dict, to_dict"}
    members["Scenario"] = "from_dict, to_dict"
    members["Equilibrium"] = (
        "status, converged, stable, residual, iterations, spectral_radius, biomass"
    )
    parts = [
        "# Python API",
        "These names are the public interface, and programs written against them will go on "
        "working. The subpackages are internal. Each analysis returns a `Result`.",
    ]
    for heading, is_class in (("Functions", False), ("Classes", True)):
        parts.append(f"## {heading}")
        for name in skebub.__all__:
            if name[0].isupper() == is_class:
                parts.append(f"::: skebub.{name}")
                if name in members:
                    parts[-1] += (
                        f"\n    options:\n      members: [{members[name]}]"
                        "\n      show_if_no_docstring: true"
                    )
    return "\n\n".join(parts)


def tutorial_page(docs: Path) -> str:
    cells = json.loads((docs / NOTEBOOK).read_text(encoding="utf-8"))["cells"]
    parts = []
    for cell in cells:
        source = "".join(cell["source"])
        parts.append(f"```python\n{source}\n```" if cell["cell_type"] == "code" else source)
    parts.insert(1, f"This page is also a [notebook]({NOTEBOOK}), in `docs/examples/`.")
    return "\n\n".join(parts)


def on_files(files: Files, config: Any) -> Files:
    pages = {
        "equations.md": equations_page(),
        "api.md": api_page(),
        "tutorial.md": tutorial_page(Path(config.docs_dir)),
    }
    for name, content in pages.items():
        files.append(File.generated(config, name, content=content))
    return files
