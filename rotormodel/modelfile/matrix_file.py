"""Square matrices from another program, in Matrix Market or numpy's `.npz`."""

import re
import zipfile
import zlib
from io import BytesIO
from pathlib import Path

import numpy as np
from scipy import io, sparse

from rotormodel.body import Matrix
from rotormodel.errors import InputError
from rotormodel.modelfile.text import read_text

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
    banner, _, rest = read_text(path, MOST_BYTES // 4).lstrip().partition("\n")
    # Comments are blanked, so that every line keeps its number. Fortran writes 1.5D+07.
    body = re.sub(r"%.*", "", rest).replace("D", "e").replace("d", "e")
    content = f"{banner}\n{body}\n".encode()
    rows, columns, entries, layout, field, symmetry = io.mminfo(BytesIO(content))
    if field not in ("real", "double", "integer"):
        raise ValueError(f"its entries are of the kind {field}, not real")
    if max(rows, columns) > MOST_ROWS or 16 * entries > MOST_BYTES:
        raise ValueError("it is too large; reduce it in the program that made it")
    # scipy reads a number up to its first odd character and drops the rest, so that 2,5e7 would be 2.
    number = r"[-+]?\d+" if field == "integer" else r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
    entry = rf"\d+[ \t]+\d+[ \t]+{number}" if layout == "coordinate" else number
    first = len(body) - len(body.lstrip().partition("\n")[2])
    if odd := re.compile(rf"^(?![ \t]*(?:{entry}[ \t]*)?$).*", re.MULTILINE).search(body, first):
        line = 2 + body.count("\n", 0, odd.start())
        example = "3 4 -2.5e7" if layout == "coordinate" else "-2.5e7"
        raise ValueError(f"line {line} is not an entry such as {example}")
    matrix = io.mmread(BytesIO(re.sub(rb"(?<=\s)\+", b"", content)))
    if layout == "coordinate" and symmetry != "general" and matrix.tocsr().nnz < matrix.nnz:
        raise ValueError(f"it is marked {symmetry}, yet lists an entry twice; keep one triangle only")
    return matrix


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
