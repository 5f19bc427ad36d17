"""Compiled code is kept outside the install, and is never stale."""

import os
import shutil
import subprocess
import sys

import pytest

from rotormodel.native import compiled


def test_an_edit_to_anything_that_a_kernel_imports_changes_its_folder(tmp_path, monkeypatch):
    sources = {
        "kernel": "from transient import (\n    first,\n)\nfrom transient.second import B\n",
        "first": "A = 1\n",
        "second": "from transient import deep\n",
        "deep": "B = 1\n",
        "unrelated": "C = 1\n",
    }
    package = tmp_path / "install" / "transient"
    package.mkdir(parents=True)
    for name, text in sources.items():
        (package / f"{name}.py").write_text(text)
    monkeypatch.setattr(compiled, "ROOT", package.parent)
    monkeypatch.setenv("WHIRLMAP_CACHE", str(tmp_path / "cache"))

    def folder():
        return compiled._folder.__wrapped__(package / "kernel.py")[0]

    assert folder().parent == tmp_path / "cache"
    for name, text in sources.items():
        before = folder()
        (package / f"{name}.py").write_text(text + "D = 2\n")
        assert (folder() == before) == (name == "unrelated")


def test_without_a_cache_folder_the_code_is_only_compiled_again(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("WHIRLMAP_CACHE", str(tmp_path / "file"))
    assert compiled._folder.__wrapped__(compiled.ROOT / "transient" / "stepper.py")[0] is None


class Install:
    """A copy of the lowest package with one small kernel, whose factor is in another file."""

    def __init__(self, folder):
        self.root, self.cache = folder / "install", folder / "cache"
        ignored = shutil.ignore_patterns("__pycache__")
        package = shutil.copytree(compiled.ROOT / "rotormodel", self.root / "rotormodel", ignore=ignored)
        self.factor = package / "factor.py"
        self.factor.write_text("FACTOR = 2\n")
        (package / "scaling.py").write_text(
            "from rotormodel.native.compiled import kernel\n"
            "from rotormodel.factor import FACTOR\n"
            "@kernel\n"
            "def scaled(value):\n"
            "    return FACTOR * value\n"
        )

    def run(self, before=""):
        """What the kernel makes of 10, and what is said about compiling."""
        program = f"{before}\nfrom rotormodel.scaling import scaled\nprint(scaled(10))"
        settings = {"WHIRLMAP_CACHE": str(self.cache), "PYTHONPATH": str(self.root)}
        command = [sys.executable, "-B", "-c", program]
        done = subprocess.run(
            command, cwd=self.root, env=os.environ | settings, capture_output=True, text=True, check=True
        )
        return int(done.stdout), done.stderr


@pytest.fixture
def install(tmp_path):
    return Install(tmp_path)


def test_a_read_only_install_compiles_once_and_says_so(install):
    paths = {install.root, *install.root.rglob("*")}
    for path in paths:
        path.chmod(0o555)
    try:
        (first, said), second = install.run(), install.run()
    finally:
        for path in paths:
            path.chmod(0o755)
    assert (first, "compiling the solvers; later runs skip this" in said, second) == (20, True, (20, ""))
    assert {install.root, *install.root.rglob("*")} == paths


def test_an_upgrade_is_compiled_anew(install):
    assert install.run()[0] == 20
    install.factor.write_text("FACTOR = 3\n")
    assert install.run()[0] == 30


def test_an_upgrade_under_a_running_program_leaves_no_stale_code(install):
    upgrade = "import rotormodel.factor as old, pathlib; pathlib.Path(old.__file__).write_text('FACTOR = 30')"
    value, said = install.run(before=upgrade)
    assert (value, "cannot be kept" in said) == (20, True)
    assert install.run()[0] == 300
