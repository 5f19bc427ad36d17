"""Square matrices from another program, in Matrix Market or numpy's `.npz`."""

import zipfile
import zlib
from pathlib import Path

import numpy as np
from scipy import io, sparse

from rotormodel.body import Matrix
from rotormodel.errors import InputError

MOST_ROWS = 200_000
MOST_BYTES = 1_000_000_000


def read_matrix(path: Path, name: str) -> Matrix:
    """A sparse matrix. From an archive of several arrays it takes the one called `name`."""
    try:
        matrix = _from_archive(path, name) if path.suffix.lower() == ".npz" else _from_market(path)
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not 0 < matrix.shape[0] <= MOST_ROWS:
            raise ValueError(f"it is not square with 1 to {MOST_ROWS} rows")
        if matrix.dtype.kind not in "fiu":
            raise ValueError("its entries are not real numbers")
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
        matrix = sparse.csr_array(matrix, dtype=float)
        if not np.isfinite(matrix.data).all():
            raise ValueError("some of its entries are not finite")
    except (OSError, ValueError, KeyError, EOFError, OverflowError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{name}: {path} is not a usable Matrix Market or .npz file: {error}") from None
    return matrix


def _from_market(path: Path) -> Matrix:
    rows, columns, entries, *_ = io.mminfo(path)
    if max(rows, columns) > MOST_ROWS or 16 * entries > MOST_BYTES:
        raise ValueError("it is too large; reduce it in the program that made it")
    return io.mmread(path)


def _from_archive(path: Path, name: str) -> Matrix:
    with zipfile.ZipFile(path) as packed:
        if sum(member.file_size for member in packed.infolist()) > MOST_BYTES:
            raise ValueError("it is too large; reduce it in the program that made it")
    with np.load(path, allow_pickle=False) as archive:
        if {"format", "data", "shape"} <= set(archive.files):
            return sparse.load_npz(path)
        if name not in archive.files and len(archive.files) != 1:
            raise ValueError(f"it has no array called {name}, only {', '.join(archive.files)}")
        return archive[name if name in archive.files else archive.files[0]]
