"""Text files as people save them. Everything that reads a user's text goes through here."""

import codecs
import re
import warnings
from pathlib import Path

from rotormodel.errors import InputError, ModelWarning

MOST_BYTES = 16 * 2**20
# The UTF-32 marks come first, since one of them begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY = re.compile("[\udc80-\udcff]+")


def read_bytes(path: str | Path, most_bytes: int = MOST_BYTES) -> bytes:
    try:
        with Path(path).open("rb") as file:
            content = file.read(most_bytes + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file; check the name and the folder") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({reason}); name a file that you may read") from None
    if len(content) > most_bytes:
        raise InputError(
            f"{path}: is larger than the limit of {most_bytes / 2**20:g} MB; is it the right file?"
        )
    return content


def read_text(path: str | Path, most_bytes: int = MOST_BYTES) -> str:
    """The text of a UTF-8, UTF-16, UTF-32 or Windows-1252 file, with every line ending as "\\n"."""
    content = read_bytes(path, most_bytes)
    text = _decoded(content, str(path))
    if text is None or "\0" in text:
        kind = (
            "is a workbook or an archive"
            if content.startswith(b"PK\3\4")
            else "is not text in an encoding that can be read"
        )
        raise InputError(f"{path}: {kind}; save it as plain text in UTF-8")
    # Files joined end to end keep a mark in the middle, and DOS tools end a file with Ctrl-Z.
    return re.sub(r"\r\r?\n|\r", "\n", text.replace("\ufeff", "").removesuffix("\x1a"))


def _decoded(content: bytes, source: str) -> str | None:
    encoding = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None)
    # Without a mark, UTF-16 shows as a zero byte beside each ASCII letter.
    even, odd = content[0:400:2].count(0), content[1:400:2].count(0)
    if encoding is None and 4 * max(even, odd) > min(len(content), 400):
        encoding = "utf-16-le" if odd > even else "utf-16-be"
    try:
        if encoding is not None:
            return content.decode(encoding)
        # Only bytes that are not UTF-8 are read as Windows-1252, so a file edited in both comes out right.
        text = content.decode(errors="surrogateescape")
        western = _STRAY.sub(lambda found: found[0].encode(errors="surrogateescape").decode("cp1252"), text)
    except UnicodeError:
        return None
    if "\0" not in text and any(len(found[0]) > 2 for found in _STRAY.finditer(text)):
        doubt = (
            "was read as Windows-1252, but may be in another code page; if names look wrong, save it as UTF-8"
        )
        warnings.warn(f"{source}: {doubt}", ModelWarning, stacklevel=2)
    return western
