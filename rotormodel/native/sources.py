"""Whether the solvers' files are still as they were when this process began to import them."""

from collections.abc import Iterable
from pathlib import Path

ROOT = Path(__file__).parents[2]
PACKAGES = ("rotormodel", "whirl", "hbm", "transient")


def _stamp(path: Path) -> tuple[int, int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


_AT_IMPORT = {path: _stamp(path) for package in PACKAGES for path in (ROOT / package).rglob("*.py")}


def are_unchanged(paths: Iterable[Path]) -> bool:
    return all(_stamp(path) == _AT_IMPORT.get(path) for path in paths)
