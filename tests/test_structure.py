"""The rules of the layout that the import linter cannot state."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parent.parent


def imported_by(path):
    """The files that a file imports anywhere: at its top, in a function, or only for types."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            home = ROOT.joinpath(*node.module.split("."))
            yield from (home.with_suffix(".py"), *(home / f"{name.name}.py" for name in node.names))
        elif isinstance(node, ast.Import):
            yield from (ROOT.joinpath(*name.name.split(".")).with_suffix(".py") for name in node.names)


def test_no_files_import_each_other_in_a_circle():
    files = set((ROOT / "whirlmap").rglob("*.py"))
    order = list(TopologicalSorter({path: files & {*imported_by(path)} for path in files}).static_order())
    assert order.index(ROOT / "whirlmap/result.py") < order.index(ROOT / "whirlmap/saved.py")


def test_the_list_of_commands_and_the_packages_load_no_numerical_library():
    program = "import sys, hbm, whirl, transient, whirlmap.cli.app; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert not {"numpy", "scipy", "numba", "pydantic", "pint", "matplotlib"} & set(loaded.stdout.split())
