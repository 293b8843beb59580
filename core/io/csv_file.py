"""Delimited text files, read as text so that nothing is converted by guesswork."""

import csv
import io
from pathlib import Path

import pandas as pd

from ..errors import InputError
from .text import read_text

DELIMITERS = ",;\t|"


def read_csv(path: Path, label: str) -> pd.DataFrame:
    """Return the rows under the header, indexed by line number. Empty lines are not rows."""
    text = read_text(path, label)
    heading = next((line for line in text.split("\n") if line.strip()), "")
    delimiter = max(DELIMITERS, key=heading.count)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows, line = {}, 1
    try:
        for row in reader:
            if any("\n" in cell and cell.count(delimiter) >= len(row) - 1 > 0 for cell in row):
                raise csv.Error("a quoted value swallows the lines after it")
            if any(cell.strip() for cell in row):
                rows[line] = row
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{label}, line {line}: {error}. Check its quotation marks.") from None
    if not rows:
        return pd.DataFrame()
    header = rows.pop(min(rows))
    for line, row in rows.items():
        if len(row) != len(header):
            raise InputError(
                f"{label}, line {line}: there are {len(row)} values, but the header has "
                f"{len(header)}. Put the header on the first line, give every line the same "
                "columns, and quote text that holds the separator."
            )
    frame = pd.DataFrame(list(rows.values()), index=list(rows), columns=header, dtype=object)
    return frame.rename_axis("line")
