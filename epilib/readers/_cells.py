"""From a file to rows of trimmed text, within the size limits.

pandas's readers want the separator and the header's row in advance, and lose the rows' numbers.
"""

import csv
import datetime
import io
import os
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from epilib.readers._encoding import decode

File = str | os.PathLike[str]
Rows = dict[int, list[str]]

MAX_BYTES = 20_000_000
MAX_ROWS = 200_000
MAX_CELLS = 5_000_000

_SEPARATORS = "\t;,|"
_PLAIN = {
    **{0xFF01 + i: 0x21 + i for i in range(94)},  # full-width letters, digits and signs
    **dict.fromkeys(map(ord, "\u00a0\u2007\u2009\u202f\u3000"), ord(" ")),
    **dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2212"), ord("-")),
    **dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060")),
    ord("\u2019"): ord("'"),
}
_VALUE = re.compile(r"[-+]?[.,]?\d([\d.,'/: TeE+\-年月]*[\d日Z])?")


class Stored(str):
    """A number that a workbook stores as one, so that its decimal mark is not in doubt."""


@dataclass(frozen=True)
class Cells:
    """The rows that are not empty, by their number. A workbook has no ``separator``."""

    name: str
    rows: Rows
    separator: str | None


def plain(text: str) -> str:
    """Text with ordinary digits, spaces and hyphens. NFKC would also turn 12¹ into 121."""
    return text if text.isascii() else text.translate(_PLAIN).strip()


def load(
    path: File, encoding: str | None, sheet: str | None, skip_rows: Iterable[int] = ()
) -> Cells:
    """Read a file. Its content, and not its extension, says what kind it is."""
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"path must be the path of a file; got a {type(path).__name__}")
    file = Path(path).expanduser()
    name = file.name
    if file.is_dir():
        raise ValueError(f"path must be the path of a file; got the folder {str(path)!r}")
    with file.open("rb") as stream:
        data = stream.read(MAX_BYTES + 1)
    _limit(name, len(data), MAX_BYTES, "bytes")

    separator = None
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(
            f"{name} is an old xls workbook, or has a password. Save it as plain xlsx or as CSV"
        )
    if data.startswith(b"PK\x03\x04"):
        rows = _workbook(data, sheet, name)
    elif sheet is not None:
        raise ValueError(f"sheet is only for workbooks, but {name} is text; got {sheet!r}")
    else:
        rows, separator = _text(decode(data, encoding, name), name)

    skipped = list(skip_rows) if isinstance(skip_rows, Iterable) else [None]
    if not all(hasattr(n, "__index__") and 1 <= (n or 0) <= max(rows, default=0) for n in skipped):
        raise ValueError(
            f"skip_rows must be a list of row numbers from 1 to {max(rows, default=0)}; "
            f"got {skip_rows!r}"
        )
    rows = {n: rows[n] for n in sorted(rows.keys() - set(skipped))}
    if not rows:
        raise ValueError(f"{name} is empty")
    _limit(name, len(rows) * max(map(len, rows.values())), MAX_CELLS, "cells")
    return Cells(name, rows, separator)


def _limit(name: str, size: int, limit: int, unit: str) -> None:
    if size > limit:
        raise ValueError(
            f"{name} is over the limit of {limit:,} {unit}. Save just the table that you need"
        )


def _text(text: str, name: str) -> tuple[Rows, str]:
    text = re.sub(r"\r*\n|\r", "\n", text) if "\r" in text else text
    _limit(name, text.rstrip().count("\n") + 1, MAX_ROWS, "rows")
    _limit(name, max(map(text.count, _SEPARATORS)), MAX_CELLS, "cells")
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = max(_SEPARATORS, key=lambda s: _yield(text[:100_000], s))

    rows: Rows = {}
    n = 1
    try:
        for row in _split(text, separator):
            for cell in (c for c in row if "\n" in c):
                # A quotation mark that is left open swallows the rows below it.
                if re.search(
                    rf"\n.*{re.escape(separator)} *\d|\n\d\S*{re.escape(separator)}", cell
                ):
                    raise csv.Error
            if any(cells := [_trim(cell) for cell in row]):
                rows[n] = cells
            n += 1
    except csv.Error:
        raise ValueError(
            f"{name}, row {n}: a quotation mark is not closed, or a cell is far too long. "
            "Close or remove it"
        ) from None
    return rows, separator


def _split(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)


def _yield(text: str, separator: str) -> tuple[int, int]:
    """How many numbers and dates a separator sets free, and how many rows it splits."""
    rows = [row for row in islice(_split(text, separator), 300) if len(row) > 1]
    values = sum(bool(_VALUE.fullmatch(plain(_trim(cell)))) for row in rows for cell in row)
    return values, len(rows)


def _trim(cell: str) -> str:
    cell = cell.strip().strip("\u200b").strip()
    # Exports write ="..." to keep a spreadsheet from converting the text.
    return cell[2:-1].strip() if cell.startswith('="') and cell.endswith('"') else cell


def _workbook(data: bytes, sheet: str | None, name: str) -> Rows:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
    except zipfile.BadZipFile:
        raise _damaged(name) from None
    _limit(name, unpacked, MAX_BYTES, "bytes when unpacked")

    sheets = _sheets(data, sheet, name, results=False)
    if sheet is None:
        sheets = {title: rows for title, rows in sheets.items() if _has_data(rows)} or sheets
    if len(sheets) > 1 or (sheet is not None and sheet not in sheets):
        titles = list(sheets)
        raise ValueError(
            f"{name} has the sheets {titles}. Choose one, as in sheet={titles[0]!r}"
            + ("" if sheet is None else f"; got {sheet!r}")
        )
    if not sheets:
        return {}
    ((title, rows),) = sheets.items()
    if any(cell.startswith("=") for row in rows.values() for cell in row):
        # A formula with no saved result stays as it is, so as not to pass for an empty cell.
        results = _sheets(data, title, name, results=True)[title]
        for n, row in rows.items():
            for i, result in enumerate(results.get(n, [])):
                row[i] = result or row[i]
    return rows


def _has_data(rows: Rows) -> bool:
    """Whether a sheet has a number beside another cell, which one of notes has not."""
    return any(
        sum(map(bool, row)) > 1 and any(c[:1] == "=" or _VALUE.fullmatch(plain(c)) for c in row)
        for row in rows.values()
    )


def _sheets(data: bytes, sheet: str | None, name: str, *, results: bool) -> dict[str, Rows]:
    """The sheet of that name or, failing that, all that are visible."""
    import openpyxl

    sheets: dict[str, Rows] = {}
    size = n = 0
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results)
            with closing(book):
                named = [page for page in book.worksheets if page.title == sheet]
                for page in named or [p for p in book.worksheets if p.sheet_state == "visible"]:
                    page.reset_dimensions()  # some programs record them wrongly
                    rows = sheets[page.title] = {}
                    for n, row in enumerate(page.iter_rows(values_only=True), 1):
                        size += len(row)
                        if n > MAX_ROWS or size > MAX_CELLS:
                            break
                        if any(cells := [_as_text(value) for value in row]):
                            rows[n] = cells
                    if n > MAX_ROWS:
                        break
    except Exception as error:  # openpyxl has no one class for a file that it cannot parse
        raise _damaged(name) from error
    _limit(name, n, MAX_ROWS, "rows")
    _limit(name, size, MAX_CELLS, "cells")
    return sheets


def _damaged(name: str) -> ValueError:
    return ValueError(f"{name} is damaged, or is not an xlsx workbook. Save it as xlsx or CSV")


def _as_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Stored(f"{value:.15g}")  # the digits that a spreadsheet keeps
    return _trim(str(value))
