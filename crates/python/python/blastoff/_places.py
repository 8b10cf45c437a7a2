"""Finds the source of a statement, for the notes of `explain`."""

import itertools
import linecache
from types import CodeType


def place_of(code: CodeType, offset: int) -> tuple[str, str, int, int, int, int]:
    """The file of an instruction and its text, and the line and column at which its expression starts and ends."""
    line, end_line, start, end = next(itertools.islice(code.co_positions(), offset // 2, None))
    line = line or code.co_firstlineno
    end_line = end_line or line

    def column(number: int, byte: int | None) -> int:
        text = linecache.getline(code.co_filename, number)
        return 1 + len(text.encode()[: byte or 0].decode(errors="ignore"))

    text = "".join(linecache.getlines(code.co_filename))
    return code.co_filename, text, line, column(line, start), end_line, column(end_line, end)
