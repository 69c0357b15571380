"""The process that does LibreOffice's sums. It talks only through its standard input and output."""

import contextlib
from typing import Any

from fmr_xl import __version__
from fmr_xl.errors import InputError
from fmr_xl.hosts.libreoffice.office.wire import Broken, Peer, parent
from fmr_xl.sheet.functions import FUNCTIONS

# Calc hands Basic a 0 for an argument skipped between semicolons. For these that does no harm; for
# the others that may be empty, the document's formulas must show which was meant.
_SAME_AS_ZERO = {"rate", "div_yield", "v2", "v3", "rebate", "vol_shift"}


class Worker:
    def __init__(self, office: Peer) -> None:
        self._office = office
        self._functions = {name: function.as_callable() for name, function in FUNCTIONS.items()}
        self.offers: dict[str, Any] = {
            "version": lambda: __version__,
            "call": self.call,
            "press": self.press,
        }

    def call(self, name: str, arguments: list[Any]) -> Any:
        if name not in self._functions:
            return f"#NAME? {name} is not a function of fmr-xl {__version__}"
        declared = FUNCTIONS[name].arguments
        if any(value != "" for value in arguments[len(declared) :]):
            return f"#VALUE! {name} takes at most {len(declared)} arguments: remove the last"
        given = (arguments + [None] * len(declared))[: len(declared)]
        has_table = any(argument.whole_range for argument in declared)
        # With quotes, an empty yield means the table's own forwards.
        same_as_zero = _SAME_AS_ZERO - ({"div_yield"} if declared[0].name == "quotes" else set())
        for place, argument in enumerate(declared):
            # An empty upper rebate is the rebate, which comes just before it.
            if argument.name == "upper_rebate" and given[place] == 0 and not given[place - 1]:
                given[place] = None
            may_be_empty = argument.optional or has_table
            if may_be_empty and given[place] == 0 and argument.name not in same_as_zero:
                # A call without a reference has no way to its document, and finds no formula.
                kinds = {c[place] for c in self._ask("written", name) if place < len(c)}
                if not kinds or ("skipped" in kinds and not kinds <= {"skipped", "word", "text"}):
                    return f'#VALUE! Calc gives a skipped {argument.name} as 0: write "" or "0"'
                given[place] = None if "skipped" in kinds else 0.0
        return self._functions[name](*given)

    def press(self) -> str:
        """Run the button's macro, and give what it could not say in the sheet.

        Calc may call functions meanwhile, as the cells change.
        """
        from fmr_xl.hosts.libreoffice.remote import RemoteDocument
        from fmr_xl.sheet.macro import press

        try:
            press(RemoteDocument(self._ask))
        except InputError as error:
            return error.reason
        return ""

    def _ask(self, action: str, *values: Any) -> Any:
        return self._office.ask(action, *values, offers=self.offers)


def main() -> None:
    office = parent()
    with contextlib.suppress(Broken):
        office.serve(Worker(office).offers)


if __name__ == "__main__":
    main()
