"""Output files, written whole or not at all."""

import contextlib
import csv
import io
import os
import tempfile
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path

from dgcompact.errors import DgcompactError

# A spreadsheet runs a cell that starts with one of these as a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def output_folder(path: str | Path) -> Path:
    """Make the folder, and prove that it can be written before any long work starts."""
    folder = Path(path)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        reason = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise DgcompactError(
            f"Cannot write in the folder {folder}: {reason}. Choose another folder."
        ) from error
    return folder


def write_bytes(path: str | Path, data: bytes) -> Path:
    """Replace the file in one step, so that a failure leaves the old one as it was."""
    target = Path(path)
    partial = output_folder(target.parent) / f".{uuid.uuid4().hex}.partial"
    try:
        with partial.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(target)
    except OSError as error:
        raise DgcompactError(
            f"Cannot write {target}: {error.strerror}. Choose another place for the output."
        ) from error
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()
    return target


def write_text(path: str | Path, text: str) -> Path:
    """`write_bytes` in UTF-8. The undecodable bytes of a quoted file name become `?`."""
    return write_bytes(path, text.encode("utf-8", errors="replace"))


def format_csv(columns: Mapping[str, Iterable[object]], comments: Iterable[str] = ()) -> str:
    """Columns of equal length as CSV, numbers in full precision, below any `#` comments."""
    text = io.StringIO()
    text.writelines(f"# {line}\n" for comment in comments for line in comment.splitlines())
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, columns))
    writer.writerows(map(_cell, row) for row in zip(*columns.values(), strict=True))
    return text.getvalue()


def write_csv(
    path: str | Path, columns: Mapping[str, Iterable[object]], comments: Iterable[str] = ()
) -> Path:
    """Write `format_csv` to a file."""
    return write_text(path, format_csv(columns, comments))


def _cell(value: object) -> str:
    if isinstance(value, str):
        return f"'{value}" if value.startswith(_FORMULA_STARTS) else value
    return "" if value is None else str(value)
