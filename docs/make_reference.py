"""Write docs/reference.md from the declarations: `python -m docs.make_reference`."""

from collections import defaultdict
from pathlib import Path

from fmr_xl.sheet.functions import FUNCTIONS
from fmr_xl.sheet.functions.vba_only import VBA_ONLY

PAGE = Path(__file__).with_name("reference.md")
_HEAD = """\
# Function reference

<!-- Written by `python -m docs.make_reference`. -->

`[x]` is optional, and a list of arguments that several functions share is spelt out once.
[Using the functions](functions.md) has the rules that they share.

## Functions

"""


def page() -> str:
    text, spelt = _HEAD, {}
    meanings: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for function in (*FUNCTIONS.values(), *VBA_ONLY):
        names = tuple(f"[{a.name}]" if a.optional else a.name for a in function.arguments)
        like = spelt.get(names)
        listed, as_in = ("…", f", as `{like}`") if like else (", ".join(names), "")
        text += f"- `{function.name}({listed})`{as_in}: {function.help.rstrip('.')}.\n"
        if names:
            spelt.setdefault(names, function.name)
        for argument in function.arguments:
            users = meanings[argument.name][argument.help]
            users.append("" if f"`{like}`" in users else f"`{function.name}`")

    text += "\n## Arguments\n\n"
    for name, helps in sorted(meanings.items()):
        usual = max(helps, key=lambda meaning: len(helps[meaning]))
        text += f"- `{name}`: {usual}.\n"
        for meaning, users in helps.items():
            if meaning != usual:
                text += f"  - In {', '.join(filter(None, users))}: {meaning}.\n"
    return text


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
