"""The `fmr-xl` command."""

import sys

import typer

from fmr_xl.cli.calibrate import calibrate
from fmr_xl.cli.demo import demo
from fmr_xl.cli.price import price
from fmr_xl.cli.setup import doctor, install, selftest, uninstall, upgrade
from fmr_xl.cli.workbook import workbook
from fmr_xl.errors import InputError

app = typer.Typer(
    help="Barrier options under local-stochastic volatility, fitted to your quotes.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command()(demo)
app.command()(calibrate)
app.command()(price)
app.command()(workbook)
app.command()(install)
app.command()(uninstall)
app.command()(upgrade)
app.command()(doctor)
app.command()(selftest)


def main() -> None:
    """Run a command. Bad input gets one message on standard error, and exit status 2."""
    try:
        app(prog_name="fmr-xl")
    except InputError as error:
        print(f"fmr-xl: {error.reason}", file=sys.stderr)
        sys.exit(2)
