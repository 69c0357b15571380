"""What a doubt is, and how doubts become a verdict."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmr_xl.errors import InputError
from fmr_xl.inputs import Faults, Floats, Mask, take

OK, BAD_INPUT = "OK", "Bad input"
DOUBTFUL_VOL = 2.0


class Doubt(NamedTuple):
    """Some rows, and a clause on them with a place for each of the details."""

    where: Mask
    text: str
    details: tuple[Any, ...] = ()


def verdicts(rows: Faults, *kinds: Iterable[Doubt]) -> NDArray[Any]:
    """For each good row, OK or a sentence with the first doubt of each kind."""
    with np.errstate(all="ignore"):
        clauses = [_first(rows, doubts) for doubts in kinds]
    sentences = np.full(rows.size, OK, dtype=object)
    for row in set().union(*clauses):
        sentence = "; ".join(found[row] for found in clauses if row in found)
        sentences[row] = f"{sentence[0].upper()}{sentence[1:]}."
    return sentences


def bad_input(fault: InputError) -> str:
    """The verdict on a row that has a fault."""
    return f"{BAD_INPUT}: {fault.reason}"


def _first(rows: Faults, doubts: Iterable[Doubt]) -> dict[int, str]:
    found: dict[int, str] = {}
    good = rows.good()
    for where, text, details in doubts:
        for row in np.flatnonzero(np.broadcast_to(where & good, rows.size)).tolist():
            if row not in found:
                found[row] = text.format(*(take(detail, row) for detail in details))
    return found


def as_percentage(name: str, given: Floats, doubtful: float) -> Doubt:
    """Where a decimal is so large that it was probably meant as a percentage."""
    text = f"{name} of {{0:.4g}} looks like a percentage: give {{0:.4g}}% as {{1:.4g}}"
    return Doubt(np.abs(given) >= doubtful, text, (given, given / 100))
