"""`fmr-xl demo`."""

import os
import subprocess
import sys
import textwrap
from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from fmr_xl.api.calibration import calibrate_table
from fmr_xl.cli.calibrate import report, say
from fmr_xl.cli.workbook import For, save, say_saved
from fmr_xl.hosts.build import workbook_file
from fmr_xl.hosts.libreoffice.programs import OfficeError, find_programs, plain_environment
from fmr_xl.sheet.host import Host, default_host
from fmr_xl.sheet.names import STATUS
from fmr_xl.workbook import Plan, plan_workbook, sample
from fmr_xl.workbook.sheets.price.figures import OTHERS

# By workbook name after Book_: the heading, the width and the digits.
_COLUMNS = {
    "Side": ("Side", 5, ""),
    "Quantity": ("Notional", 11, ",.0f"),
    "Days": ("Days", 6, ".0f"),
    "Price": ("Price", 12, ".5f"),
    "Value": ("Value", 12, ",.0f"),
    "Delta": ("Cash delta", 12, ",.0f"),
    "Vega": ("Vega", 8, ",.0f"),
}


def demo(
    folder: Annotated[Path, typer.Argument(help="Where to write FMR.xlsm")] = Path(),
    host: For = None,
    show: Annotated[bool, typer.Option("--open/--no-open", help="Open the workbook")] = True,
    market: Annotated[
        sample.Market, typer.Option(help="An index quoted by strike, or EURUSD quoted by delta")
    ] = sample.Market.equity,
) -> None:
    """Build the workbook on synthetic quotes, print the fits and the prices, and open it."""
    host = host or default_host()
    plan = plan_workbook(host, market=market)
    names = (f"FMR-{number}.xlsm" if number > 1 else "FMR.xlsm" for number in count(1))
    path = next(folder / name for name in names if not os.path.lexists(folder / name))
    save(workbook_file(plan), path)
    quotes, options = sample.sample_quotes(market), sample.sample_options(market)
    say(f"{quotes[0][0]}, with spot {options['spot']:g} and rate {options['rate']:.0%}.\n")
    say(f"{plan.get(STATUS)}\n")
    say(f"The first-order fit:\n\n{report(calibrate_table(quotes, options))}\n")
    say(f"The book, in local-stochastic vol (LSV):\n\n{_book(plan)}\n")
    say(f"Its first trade in each model, {plan.get('Trade_Unit')}:\n\n{_models(plan)}\n")
    say_saved(path, host)
    if show and not _open(path.absolute(), host):
        say(f"{host.program} could not be started from here: open the file yourself.")


def _book(plan: Plan) -> str:
    lines = [f"{'Product':<22}" + "".join(f"{t:>{w}}" for t, w, _ in _COLUMNS.values()) + "  Check"]
    for row, (product,) in enumerate(plan.get("Book_Product")):
        if product:
            cells = (
                f"{plan.get(f'Book_{n}')[row][0]:>{w}{d}}" for n, (_, w, d) in _COLUMNS.items()
            )
            lines.append(f"{product:<22}{''.join(cells)}  {plan.get('Book_Flag')[row][0]}")
    return "\n".join(lines)


def _models(plan: Plan) -> str:
    others = {label: f"Trade_{name}" for label, name, _ in OTHERS.values()}
    rows = [("LSV, the price to quote", "Trade_Quote", "Trade_Verdict")]
    rows += [(label, name, f"{name}Verdict") for label, name in others.items()]
    return "\n".join(
        textwrap.fill(
            f"{label:<24}{plan.get(price):>10.4f}  {plan.get(verdict)}",
            100,
            subsequent_indent=" " * 36,
        )
        for label, price, verdict in rows
    )


def _open(path: Path, host: Host) -> bool:
    """Start the spreadsheet program, if there is one and a screen to show it on."""
    if sys.platform == "linux" and not (os.getenv("DISPLAY") or os.getenv("WAYLAND_DISPLAY")):
        return False
    try:
        if host is Host.libreoffice:
            subprocess.Popen(
                [find_programs().office, path],
                env=plain_environment(),
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
        elif sys.platform == "win32":
            os.startfile(path)
        else:
            excel = ["open", "-a", "Microsoft Excel", str(path)]
            return sys.platform == "darwin" and subprocess.run(excel).returncode == 0
    except (OSError, OfficeError):
        return False
    return True
