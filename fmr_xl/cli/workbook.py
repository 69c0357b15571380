"""`fmr-xl workbook`."""

import os
from pathlib import Path
from typing import Annotated, Any

import typer

from fmr_xl.cli.calibrate import say
from fmr_xl.cli.options import Sheet, with_quote_options
from fmr_xl.errors import WrongKind
from fmr_xl.hosts.build import workbook_file
from fmr_xl.hosts.migration import carried
from fmr_xl.hosts.setup import next_step
from fmr_xl.quotes import read_file
from fmr_xl.sheet.host import Host, default_host
from fmr_xl.sheet.names import OUTPUTS, STATUS
from fmr_xl.workbook import BOOK_ROWS, Plan, plan_workbook

For = Annotated[
    Host | None,
    typer.Option("--for", help="The program; Excel on Windows, else LibreOffice"),
]


@with_quote_options
def workbook(
    out: Annotated[Path, typer.Argument(help="The .xlsm file to write")],
    host: For = None,
    quotes: Annotated[
        Path | None, typer.Option(help="A file of quotes, in place of the synthetic sample")
    ] = None,
    sheet: Sheet = None,
    book_rows: Annotated[
        int | None,
        typer.Option(
            min=10,
            max=100_000,
            help=f"How many trades the Book sheet values; {BOOK_ROWS} if left out, or as "
            "many as an old workbook needs",
        ),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace OUT if it exists")] = False,
    old: Annotated[
        Path | None,
        typer.Option(
            "--from",
            help="A workbook whose quotes, inputs and trades to carry over. It is not changed, "
            "and the new one is for the same program unless --for is given",
        ),
    ] = None,
    *,
    options: dict[str, Any],
) -> None:
    """Build a calibrated workbook, on the sample, on your quotes or from an old workbook."""
    if out.suffix.lower() != ".xlsm":
        raise WrongKind(f"{out} must end in .xlsm, since the workbook holds macros")
    if old is not None and out.exists() and old.exists() and out.samefile(old):
        raise WrongKind(f"{out} is the old workbook, which is never changed: give another name")
    if os.path.lexists(out) and not force:
        raise WrongKind(f"{out} exists: give another name, or --force to replace it")
    if old is not None:
        if given := [*(["quotes"] if quotes else []), *(["sheet"] if sheet else []), *options]:
            raise WrongKind(
                f"--from takes the quotes and inputs of {old}: leave out "
                f"--{given[0].replace('_', '-')}, and make that change in the new workbook"
            )
        _carry(old, out, host, book_rows, replace=force)
        return
    if sheet is not None and quotes is None:
        raise WrongKind("--sheet picks a sheet of the file given with --quotes: give that too")
    host = host or default_host()
    rows = None if quotes is None else read_file(quotes, sheet)
    plan = plan_workbook(host, rows, options, book_rows=book_rows)
    save(workbook_file(plan), out, replace=force)
    _say_fit(plan)
    say_saved(out, host)


def _carry(old: Path, out: Path, host: Host | None, rows: int | None, *, replace: bool) -> None:
    new = carried(old, host, rows)
    save(new.data, out, replace=replace)
    _say_fit(new.plan)
    trades = f"{new.trade_count:,} trade{'s' * (new.trade_count != 1)}"
    say(f"\nCarried the quotes, the inputs and {trades} from {old}, without their formatting.")
    say("\n".join([*new.remarks, "", *new.values]))
    say(f"\nNot carried, and still in {old}:" if new.losses else "\nNothing else was left behind.")
    for loss in new.losses:
        say(f"- {loss}")
    say("")
    say_saved(out, new.plan.host)


def _say_fit(plan: Plan) -> None:
    say("\n".join(filter(None, (plan.get(STATUS), plan.get(OUTPUTS["notes"])))))


def save(data: bytes, path: Path, *, replace: bool = False) -> None:
    """Write the whole file or none of it. An old file stays whole until the new one is."""
    new = path.with_name(f"{path.name}.{os.getpid()}.new") if replace else path
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = new.open("xb")
        try:
            with file:
                file.write(data)
            if replace:
                new.replace(path)
        except BaseException:
            new.unlink()
            raise
    except OSError as error:
        raise WrongKind(
            f"cannot write {path} ({error.strerror}): close it if it is open, or give another place"
        ) from None


def say_saved(path: Path, host: Host) -> None:
    say(f"Wrote {path}, for {host.program}.")
    if step := next_step(host):
        say(step)
