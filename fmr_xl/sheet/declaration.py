"""How a worksheet function is declared.

The xlwings registration, the VBA wrappers, the help and the reference all come from this.
"""

import inspect
import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

from fmr_xl.errors import InputError

_log = logging.getLogger(__name__)

# Takes each argument by name, as the host passed it, and None for one left out.
Body: TypeAlias = Callable[[dict[str, Any]], Any]


@dataclass(frozen=True)
class Argument:
    name: str
    help: str
    example: object = None  # together, a function's examples make a valid call
    optional: bool = False
    whole_range: bool = False  # a table taken as one thing; other arguments broadcast


@dataclass(frozen=True)
class Function:
    name: str
    help: str
    arguments: tuple[Argument, ...]
    body: Body
    # Whether the Functions sheet works out the example. A fit would slow down every opening.
    is_shown_live: bool = True

    @property
    def example(self) -> dict[str, object]:
        return {a.name: a.example for a in self.arguments if a.example is not None}

    def as_callable(self) -> Callable[..., Any]:
        """A plain function with this signature, which returns its errors as text."""
        kind, no_default = inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.empty
        signature = inspect.Signature(
            [
                inspect.Parameter(a.name, kind, default=None if a.optional else no_default)
                for a in self.arguments
            ]
        )
        omitted = dict.fromkeys(signature.parameters)
        required = sum(not argument.optional for argument in self.arguments)

        def call(*values: Any, **named: Any) -> Any:
            if named or not required <= len(values) <= len(omitted):
                given = signature.bind(*values, **named).arguments
            else:
                given = dict(zip(omitted, values, strict=False))
            try:
                return self.body(omitted | given)
            except InputError as error:
                return str(error)
            except Exception as error:
                # xlwings would put the traceback in the cell as text, which SUM skips.
                _log.exception("%s failed", self.name)
                return f"#VALUE! {self.name} failed, which is a fault in fmr-xl: {error!r}"

        call.__name__ = call.__qualname__ = self.name
        call.__module__ = "udfs"
        call.__doc__ = self.help
        # xlwings would take type hints for converters.
        call.__annotations__ = {}
        call.__signature__ = signature  # type: ignore[attr-defined]
        return call
