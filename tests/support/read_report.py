"""Reads an audit report on standard input, checks its shape, and prints some of its columns."""

import csv
import io
import sys

COLUMN_COUNT = 23


def expected_total(rows: list[list[str]], verb: str) -> list[str]:
    kinds = [row[2] for row in rows if row[0] == f"{verb.title()} User"]
    submits = kinds.count("Submit")
    return [
        f"Total no. of {verb} user ",
        f"Submit :{submits}",
        f"Approve/Reject :{len(kinds) - submits}",
    ]


def main(headings: list[str]) -> None:
    stream = io.TextIOWrapper(sys.stdin.buffer, encoding="utf-8-sig", newline="")
    first, second, gap, header, *rows, last_gap, creates, edits, deletes = csv.reader(
        stream, strict=True
    )
    assert len(first) <= 1 and len(second) <= 1, "a notice is more than one cell"
    assert gap == last_gap == []
    assert all(len(row) == COLUMN_COUNT for row in [header, *rows])
    assert [creates, edits, deletes] == [
        expected_total(rows, verb) for verb in ("create", "edit", "delete")
    ]
    for row in rows:
        print("|".join(row[header.index(heading)] for heading in headings))


main(sys.argv[1].split(","))
