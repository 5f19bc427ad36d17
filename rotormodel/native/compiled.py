"""Compilation with numba, cached in the user's cache folder.

numba notices an edit only in a function's own file, although it builds in what the function calls.
Here the folder is named after the sources of the module and of all that it imports from this project,
so stale code is never served, and nothing is written beside an install that may be read-only.
"""

import hashlib
import os
import re
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event

from rotormodel.native.linking import SelfContained
from rotormodel.native.sources import PACKAGES, ROOT, are_unchanged

Function = TypeVar("Function", bound=Callable[..., Any])

_OWN_IMPORT = re.compile(rf"^from ((?:{'|'.join(PACKAGES)})\b[\w.]*) import (\([^)]*|.*)", re.MULTILINE)
_FOLDER_LOCK = threading.RLock()
# Reordering sums lets loops vectorise. Unlike full fastmath, these keep NaN and infinity detectable.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz", "arcp"}}


def _compiler(entry: bool, **options: bool) -> Callable[[Function], Function]:
    """A decorator. Only a function with an `entry` can be called from Python, and is cached."""

    def decorate(function: Function) -> Function:
        jit = partial(numba.njit, no_cfunc_wrapper=True, **OPTIONS, **options)
        if not entry:
            return cast(Function, jit(no_cpython_wrapper=True)(function))
        with cache_folder(function) as cached:
            return cast(Function, jit(cache=cached, nogil=True, pipeline_class=SelfContained)(function))

    return decorate


kernel = _compiler(True)
"""Compile on first call, releasing the interpreter lock."""
hot_kernel = _compiler(True, _nrt=False)
"""A kernel that allocates nothing, and so need not count references to its arrays."""
subroutine = _compiler(False)
"""A function that only kernels call. Without a Python entry it compiles much sooner."""
hot_subroutine = _compiler(False, _nrt=False)
inlined = _compiler(False, _nrt=False, forceinline=True)
"""A hot subroutine built into its callers, where passing its arrays would cost more than its work."""


@contextmanager
def cache_folder(function: Callable[..., Any]) -> Iterator[bool]:
    """Point numba at this function's folder while it is being decorated. Yields whether there is one."""
    folder, paths = _folder(Path(function.__code__.co_filename))
    if not are_unchanged(paths):
        # After an upgrade under a running program, what it has in memory is not what names the folder.
        folder = None
    with _FOLDER_LOCK:
        _NOTICE.is_kept &= folder is not None
        previous = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder or previous)
        try:
            yield folder is not None
        finally:
            numba.config.CACHE_DIR = previous


@cache
def _folder(source: Path) -> tuple[Path | None, list[Path]]:
    """The folder, if it can be written, and the files after which it is named."""
    sources, pending = {}, [source, Path(__file__)]
    while pending:
        path = pending.pop()
        if path not in sources and path.is_file():
            sources[path] = path.read_text(encoding="utf-8")
            for module, names in _OWN_IMPORT.findall(sources[path]):
                home = ROOT.joinpath(*module.split("."))
                # What is imported from a package may be a module itself.
                pending += [home.with_suffix(".py"), *(home / f"{n}.py" for n in re.findall(r"\w+", names))]
    digest = hashlib.sha256("".join(sorted(sources.values())).encode()).hexdigest()[:16]
    folder = Path(os.environ.get("WHIRLMAP_CACHE") or platformdirs.user_cache_dir("whirlmap")) / digest
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None, []
    return folder if source in sources else None, list(sources)


class _Notice(event.Listener):  # type: ignore[misc]
    """The notice that explains the wait for compiling, once."""

    said, is_kept = False, True

    def on_start(self, compilation: Any) -> None:
        module = compilation.data["dispatcher"].py_func.__module__ or ""
        # A user's own law is quick to compile and never kept.
        is_solver = module != "rotormodel.native.laws"
        if not self.said and is_solver and module.partition(".")[0] in PACKAGES:
            self.said = True
            later = "later runs skip this" if self.is_kept else "they cannot be kept (see WHIRLMAP_CACHE)"
            print(f"whirlmap: compiling the solvers; {later}.", file=sys.stderr)

    def on_end(self, compilation: Any) -> None:
        pass


_NOTICE = _Notice()
event.register("numba:compile", _NOTICE)
