"""What counts as breaking a release. Each function lists the breaks, and lets additions pass."""

import math
import re

from tests.releases.surface import REQUIRED

# The full models are solved on grids and fitted by a search, which a later release may refine.
_ON_A_GRID = re.compile(
    r"heston_(price|risk|calibrate)|ladder_heston|ou_price|local_vol|fitted_model|lsv|vega_by",
    re.IGNORECASE,
)


def in_result(old, new, place=""):
    """Shapes, labels, numbers and error codes must stay. A sentence may be reworded."""
    if isinstance(old, dict) and isinstance(new, dict) and list(old) == list(new):
        return [b for key in old for b in in_result(old[key], new[key], f"{place}[{key}]")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [b for n, item in enumerate(old) for b in in_result(item, new[n], f"{place}[{n}]")]
    if type(old) in (int, float) and type(new) in (int, float):
        tolerance = 1e-3 if _ON_A_GRID.search(place) else 1e-8
        same = math.isclose(old, new, rel_tol=tolerance, abs_tol=1e-12)
    elif _is_sentence(old) and isinstance(new, str):
        same = _is_sentence(new) and _error_code(old) == _error_code(new)
    else:
        same = not isinstance(old, dict) and type(old) is type(new) and old == new
    return [] if same else [f"{place} was {old!r:.200}, and is {new!r:.200}"]


def in_signature(old, new):
    """Old parameters keep their places and defaults. New ones are optional, and come last."""
    if old is None:
        return []
    if new is None:
        return ["it can no longer be called"]
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    found = []
    for place, (name, kind, default) in enumerate(old):
        if name not in now:
            found.append(f"{name} is gone")
            continue
        new_place, new_kind, new_default = now.pop(name)
        if kind != "KEYWORD_ONLY" and (new_place, new_kind) != (place, kind):
            found.append(f"{name} has moved")
        # None stands for "work it out", and the recorded results show that it comes to the same.
        if default != REQUIRED and new_default not in (default, "None"):
            found.append(f"{name}'s default was {default}, and is {new_default}")
    required = [
        name
        for name, (_, kind, default) in now.items()
        if default == REQUIRED and not kind.startswith("VAR_")
    ]
    return found + [f"{name} is new and required" for name in required]


def in_command(old, new):
    def as_signature(command):
        arguments = enumerate(command["arguments"], 1)
        return [[f"argument {n}", "POSITIONAL_ONLY", default] for n, default in arguments] + [
            [flag, "KEYWORD_ONLY", option["default"]] for flag, option in command["options"].items()
        ]

    found = in_signature(as_signature(old), as_signature(new))
    for flag, before in old["options"].items():
        if before["switch"] != new["options"].get(flag, before)["switch"]:
            found.append(f"{flag} no longer takes what it took")
    return found


def _is_sentence(value):
    return isinstance(value, str) and len(value.split()) > 3


def _error_code(text):
    return text.split()[0] if text.startswith("#") else ""
