"""A Calc document in another process, as the button's macro needs it."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import cached_property
from typing import Any

from fmr_xl.sheet.area import Area


class RemoteDocument:
    def __init__(self, ask: Callable[..., Any]) -> None:
        self._ask = ask

    def sheet_names(self) -> list[str]:
        return list(self._ask("sheet_names"))

    def names(self) -> dict[str, str]:
        return dict(self._ask("names"))

    @cached_property
    def _references(self) -> dict[str, str]:
        """As they were at first, which is all that one press needs."""
        return {name.casefold(): reference for name, reference in self.names().items()}

    def reference(self, name: str) -> str | None:
        return self._references.get(name.casefold())

    def move_name(self, name: str, area: Area) -> None:
        self._ask("move_name", name, area)

    def used_area(self, sheet: str) -> Area | None:
        found = [name for name in self.sheet_names() if name.casefold() == sheet.casefold()]
        return Area(*self._ask("used_area", found[0])) if found else None

    def read(self, area: Area) -> list[list[Any]]:
        return list(self._ask("read", area))

    def write(self, area: Area, rows: list[list[Any]]) -> None:
        self._ask("write", area, rows)

    def hold_calculation(self, until: ExitStack) -> None:
        """That is left to Calc."""
