"""Rules of the source that import-linter's layers do not hold."""

import graphlib
import re
import subprocess
import sys

import grimp

from rotormodel.element import Element
from rotormodel.modelfile import model  # noqa: F401 - it imports every element
from rotormodel.native.sources import ROOT

PACKAGES = ("rotormodel", "whirl", "hbm", "transient", "validation", "whirlmap")


def imports():
    """Late imports count, and so do those made only for type checking."""
    graph = grimp.build_graph(*PACKAGES, include_external_packages=True, cache_dir=None)
    return {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}


def descendants(kind):
    return [kind, *(each for child in kind.__subclasses__() for each in descendants(child))]


def test_no_files_import_each_other_in_a_circle():
    order = list(graphlib.TopologicalSorter(imports()).static_order())
    assert order.index("rotormodel.element") < order.index("rotormodel.system")


def test_only_the_native_folder_imports_the_compiler():
    folders = {name.rpartition(".")[0] for name, some in imports().items() if some & {"numba", "llvmlite"}}
    assert folders == {"rotormodel.native"}


def test_no_solver_asks_an_element_for_its_class():
    names = "|".join(kind.__name__ for kind in descendants(Element))
    assert "Rollers" in names
    asks = re.compile(rf"(isinstance|of_kind)\(.*\b({names})\b")
    solvers = ("hbm", "whirl", "transient", "whirlmap/mapping", "whirlmap/screening")
    files = [path for folder in solvers for path in (ROOT / folder).rglob("*.py")]
    assert [path.name for path in files if asks.search(path.read_text(encoding="utf-8"))] == []


def test_the_list_of_commands_and_the_packages_load_no_numerical_library():
    program = "import sys, hbm, whirl, transient, whirlmap.cli.app; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert not {"numpy", "scipy", "numba", "pydantic", "pint", "matplotlib"} & set(loaded.stdout.split())


def test_every_benchmark_still_imports():
    """Those that end in `_side` run in the environments of other programs."""
    names = [path.stem for path in (ROOT / "benchmarks").glob("*.py") if not path.stem.endswith("_side")]
    script = "\n".join(f"import benchmarks.{name}" for name in names)
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=False
    )
    assert (len(names) > 20, run.stderr) == (True, "")
