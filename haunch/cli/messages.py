"""What several commands share: data goes to standard output, all else to standard error."""

import json
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

StoreArgument = Annotated[
    str, typer.Argument(metavar="STORE", help="A store's folder, or the name of its study.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]
OutputsOption = Annotated[
    list[str] | None, typer.Option(metavar="A,B", help="Only these outputs, separated by commas.")
]
WhereOption = Annotated[
    list[str] | None,
    typer.Option(metavar="EXPR", help="Only cases that meet this, as in \"shear == 'none'\"."),
]


def tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def print_json(data: object) -> None:
    print(json.dumps(data, indent=2, allow_nan=False))


def print_columns(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  " + "  ".join(map(str.ljust, row, widths)).rstrip())
