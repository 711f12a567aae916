"""Bytes to and from disk: bounded reads, text in any usual encoding, and writes that cannot half happen."""

import codecs
import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from core.errors import Place, Refusal

MAX_FILE_BYTES = 200_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: str | Path) -> bytes:
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise Refusal(f"cannot be read: {error.strerror}", Place("file", str(path))) from None
    if len(data) > MAX_FILE_BYTES:
        raise Refusal(f"is larger than the limit of {MAX_FILE_BYTES // 10**6} MB", Place("file", str(path)))
    return data


def decode(data: bytes, fallback: str | None = None) -> str:
    """Text in UTF-8, or in UTF-16 or UTF-32 with or without a byte order mark; else in `fallback`, if given."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:4]:
        wide = "utf-32" if b"\0\0" in data[:4] else "utf-16"
        encoding = wide + ("-be" if data[0] == 0 else "-le")
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if fallback and not encoding:
            with suppress(UnicodeDecodeError):
                return data.decode(fallback)
        line = data[: error.start].count(b"\n") + 1
        raise Refusal(f"line {line}: not {(encoding or 'utf-8').upper()} text; it may be cut off or binary") from None


def write_atomically(path: str | Path, data: bytes) -> None:
    """After this the file holds all of the data, or is as it was."""
    target = Path(os.path.realpath(path))  # a link keeps pointing at the file
    draft = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.tmp")
    try:
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise Refusal("cannot be written: it is read-only, or not a plain file", Place("file", str(path)))
        with open(draft, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise Refusal(f"cannot be written: {error.strerror}", Place("file", str(path))) from None
    finally:
        with suppress(OSError):
            draft.unlink()
