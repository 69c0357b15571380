"""The options of every command that reads quotes: those of FMR_CALIBRATE."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from fmr_xl.errors import InputError
from fmr_xl.inputs import read_number
from fmr_xl.quotes import CURVES, read_file
from fmr_xl.sheet.functions.calibration import QUOTES

Sheet = Annotated[
    str | None,
    typer.Option(help="The workbook's sheet to read; by default the first that holds quotes"),
]

_HELP = {argument.name: argument.help for argument in QUOTES if not argument.whole_range}
for _name in CURVES:
    _ROWS = (
        'them as "2026-03-20=1.5,6M=2"' if _name == "dividends" else 'a curve as "3M=3.1%,1Y=3.4%"'
    )
    _HELP[_name] += f". Write {_ROWS}, or name a file of two columns"


def with_quote_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command --spot, --rate and the rest. It gets those given as the dict `options`."""
    own = [p for p in inspect.signature(command).parameters.values() if p.name != "options"]
    shared = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            # As text, so that 3.57% and 3M are read as they are in a cell.
            annotation=Annotated[
                str | None, typer.Option(help=text.replace("empty", "left out"), metavar="VALUE")
            ],
        )
        for name, text in _HELP.items()
    ]

    def run(**given: Any) -> None:
        texts = {name: given.pop(name) for name in _HELP}
        command(**given, options={n: _as_cell(n, t) for n, t in texts.items() if t is not None})

    run.__name__, run.__doc__ = command.__name__, command.__doc__
    run.__signature__ = inspect.Signature([*own, *shared])  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in (*own, *shared)}
    return run


def _as_cell(name: str, text: str) -> object:
    try:
        return read_number("", text)
    except InputError:
        is_file = name in CURVES and "=" not in text and Path(text).suffix[1:2].isalpha()
        return read_file(text) if is_file else text
