"""Text files as people save them. Everything that reads a user's text goes through here."""

import codecs
import re
from pathlib import Path

from rotormodel.errors import InputError

MOST_BYTES = 16 * 2**20
# The UTF-32 marks come first, since one of them begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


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
    text = _decoded(content)
    if text is None or "\0" in text:
        kind = "is a workbook or an archive" if content.startswith(b"PK\3\4") else "is not a text file"
        raise InputError(f"{path}: {kind}; save it as plain text in UTF-8")
    # Files joined end to end keep a mark in the middle, and DOS tools end a file with Ctrl-Z.
    return re.sub(r"\r\r?\n|\r", "\n", text.replace("\ufeff", "").removesuffix("\x1a"))


def _decoded(content: bytes) -> str | None:
    encodings = [encoding for mark, encoding in _MARKS if content.startswith(mark)][:1]
    if not encodings:
        # Without a mark, UTF-16 shows as a zero byte beside each ASCII letter.
        even, odd = content[0:400:2].count(0), content[1:400:2].count(0)
        wide = 4 * max(even, odd) > min(len(content), 400)
        encodings = ["utf-16-le" if odd > even else "utf-16-be"] if wide else ["utf-8", "cp1252"]
    for encoding in encodings:
        try:
            return content.decode(encoding)
        except UnicodeError:
            continue
    return None
