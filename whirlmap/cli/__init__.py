"""The command line. Each command imports what it needs when it runs, which keeps `--help` quick."""

import atexit
import codecs
import gc
import os
import sys
import warnings
from importlib.machinery import PathFinder
from pathlib import Path

_SIBLINGS = ("rotormodel", "whirl", "hbm", "transient", "validation")
_BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def main() -> None:
    _put_own_packages_first()
    # Imports make many objects that stay. Searching them for garbage, then and at exit, is a fifth of a run.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    # The matrices are small and the solvers use the cores themselves, so BLAS threads would only compete.
    for name in _BLAS_THREADS:
        os.environ.setdefault(name, "1")
    codecs.register_error("whirlmap", _nearest_ascii)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="whirlmap")
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *details, **more: print(f"Warning: {message}", file=sys.stderr)
        status, message = _run()
    if message:
        print(message, file=sys.stderr)
    sys.exit(status)


def _run() -> tuple[int | str | None, str | None]:
    """The exit status, and what there is to say about it."""
    from rotormodel.errors import InputError, OutputError, SolveError

    interrupted = 130, "Interrupted. A result that was not reported above has not been written."
    try:
        from whirlmap.cli import common
        from whirlmap.cli.app import app

        common.forget_model()
        app(prog_name="whirlmap")
    except SystemExit as stop:
        return interrupted if stop.code == 130 else (stop.code, None)
    except KeyboardInterrupt:
        return interrupted
    except InputError as error:
        return 2, common.with_file_name(str(error))
    except OutputError as error:
        return 2, str(error)
    except SolveError as error:
        return 1, str(error)
    except MemoryError:
        return 1, "Out of memory. Use fewer elements, speeds or designs, or a shorter duration."
    except Exception as error:
        if os.environ.get("WHIRLMAP_DEBUG"):
            raise
        return 1, (
            f"whirlmap could not finish: {type(error).__name__}: {error}\n"
            "Check the model for extreme values. If it is sound, this is a fault in whirlmap, "
            "and WHIRLMAP_DEBUG=1 shows where."
        )
    return 0, None


def _nearest_ascii(error: UnicodeError) -> tuple[str, int]:
    """A stand-in for signs that a terminal lacks. "?m" in place of µm would hide the unit."""
    assert isinstance(error, UnicodeEncodeError)
    signs = {"µ": "u", "×": "x", "·": "*", "−": "-", "°": " deg", "²": "^2", "⁶": "^6"}
    return "".join(signs.get(sign, "?") for sign in error.object[error.start : error.end]), error.end


def _put_own_packages_first() -> None:
    """A user's `validation.py` or `transient/`, in the working folder or on PYTHONPATH, must not stand in."""
    home = Path(__file__).resolve().parents[2]

    def may_hide(entry: str) -> bool:
        folder = Path(entry).resolve()
        return folder != home and any(PathFinder.find_spec(name, [str(folder)]) for name in _SIBLINGS)

    if hiding := [entry for entry in sys.path if may_hide(entry)]:
        sys.path[:] = [*(entry for entry in sys.path if entry not in hiding), str(home), *hiding]
