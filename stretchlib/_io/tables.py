"""Plain tables of numbers, one row of the matrix a line."""

import csv
import re

import numpy as np

from stretchlib._checks import Array
from stretchlib._io.text import lines_of, real_number

_SPREADSHEET_ERROR = r"#(?:[A-Z/0]+[!?]|N/A|NV\b|#+[,;]\s*[-+\d])"
_COMMENT = re.compile(rf"^\s*(?!{_SPREADSHEET_ERROR})[#%]|\s[#%](?:\s|$)")
_LOOKS_NUMERIC = re.compile(r"[\s(]*[+-]?([.,]?\d|#|(nan|inf|infinity|na|n/a|null)\s*$)", re.I)
_HARWELL_BOEING = re.compile(r"[rcpi][suhzr][ae](\s+\d+){3,4}\s*", re.I)
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")

Row = tuple[int, list[str]]


def read(data: bytes, *, commas_separate: bool) -> Array:
    """Read cells between semicolons, tabs, commas or blanks, below any title and header."""
    text = lines_of(data)
    if len(text) > 3 and _HARWELL_BOEING.fullmatch(text[2]):
        raise ValueError(
            "this is a Harwell-Boeing or Rutherford-Boeing file; use scipy.io.hb_read, "
            "or the Matrix Market version"
        )
    if text[0].lstrip().startswith(("{", "[")):
        raise ValueError("this looks like JSON or a printed array; use numpy.savetxt or .npy")
    uncommented = (_COMMENT.split(line)[0] for line in text)
    lines = [(k, line) for k, line in enumerate(uncommented, 1) if line.strip().strip(',;" \t')]
    numeric = [line for _, line in lines if _LOOKS_NUMERIC.match(line.lstrip(' \t"'))]
    if not numeric:
        raise ValueError("the file is empty" if not lines else "no line begins with a number")
    separator = _separator(numeric)
    rows = _below_header([(k, _cells(line, separator)) for k, line in lines])
    if separator == ",":
        _require_commas_separate(rows, commas_separate)
    width = len(rows[0][1])
    for number, cells in rows:
        if len(cells) != width:
            raise ValueError(
                f"line {number} has {len(cells)} cells, but line {rows[0][0]} has {width}"
                + ("; are some of the commas decimal commas?" if separator == "," else "")
            )
    decimal_comma = _uses_decimal_comma(rows)
    return np.array([[_value(cell, k, decimal_comma) for cell in cells] for k, cells in rows])


def _separator(lines: list[str]) -> str | None:
    """Return the character between cells, or None for any run of blanks."""
    unquoted = re.sub(r'"[^"\n]*"', "0", "\n".join(line.strip() for line in lines))
    if ";" in unquoted.replace(";\n", "\n").rstrip(";"):
        return ";"
    if "," in unquoted and not re.search(r"[\d.][^\S\n]+[-+\d.]", unquoted):
        return ","
    # Blanks inside tabbed cells group thousands, and must not split them.
    return (
        "\t"
        if re.search(r"\t", unquoted) and re.search(r"\d[ \xa0\u202f]\d{3}\b", unquoted)
        else None
    )


def _cells(line: str, separator: str | None) -> list[str]:
    line = line.strip().rstrip(";")
    if separator is None:
        return [cell.strip('"') for cell in re.split(r"[ \t]+|\xa0(?!\d{3}\b)", line) if cell]
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    while cells and not cells[-1].strip():
        cells.pop()
    return [cell.strip() for cell in cells]


def _below_header(rows: list[Row]) -> list[Row]:
    """Skip leading lines of words. A line of mostly numbers is data, however faulty."""
    for k, (_, cells) in enumerate(rows):
        numbers = [bool(_LOOKS_NUMERIC.match(cell)) for cell in cells]
        like_data = len(cells) == len(rows[-1][1]) and 2 * sum(numbers) >= len(cells)
        if any(numbers[:1]) or like_data:
            return rows[k:]
    raise ValueError("no line begins with a number")


def _require_commas_separate(rows: list[Row], commas_separate: bool) -> None:
    """Refuse what could as well be one column with decimal commas."""
    if all(re.fullmatch(r"[+-]?\d+,\d+([eE][+-]?\d+)?", ",".join(cells)) for _, cells in rows):
        padded = any(re.match(r"0\d", cells[-1]) for _, cells in rows)
        if padded or not (commas_separate or len(rows) == 2):
            raise ValueError(
                f"line {rows[0][0]}: {','.join(rows[0][1])!r} may be two numbers or one with a "
                "decimal comma; write decimal points, or separate the columns by blanks"
            )


def _uses_decimal_comma(rows: list[Row]) -> bool:
    with_comma = [(number, cell) for number, cells in rows for cell in cells if "," in cell]
    if not with_comma:
        return False
    with_point = any("." in cell for _, cells in rows for cell in cells)
    if with_point or all(_MAYBE_THOUSANDS.fullmatch(cell) for _, cell in with_comma):
        raise ValueError(
            "line {}: {!r} may have a decimal comma or a thousands separator; write decimal "
            "points and no separators".format(*with_comma[0])
        )
    return True


def _value(cell: str, line: int, decimal_comma: bool) -> complex:
    word = cell.replace(",", ".") if decimal_comma else cell
    try:
        if re.search(r"\d[ij]\)?$", word) and "_" not in word:
            return complex(word.replace("i", "j"))
        if not word:
            raise ValueError("a cell is empty; write 0 for a zero, and leave out row labels")
        return real_number(word)
    except ValueError as error:
        raise ValueError(f"line {line}: {error}") from None
