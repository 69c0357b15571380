"""Keep our VBA for Excel apart from the user's code, and from the user's folders."""

import re
from functools import cache

from pyopenvba import ExcelFile

from fmr_xl.hosts.settings import PROJECT_NAME
from fmr_xl.hosts.xlwings_files import xlwings_file

# A pattern, what replaces it, and how often it is found in xlwings' module.
_CHANGES = (
    (r'^Attribute VB_Name = "xlwings"\n', "", 1),
    (r'(PROJECT_NAME As String = )"xlwings"', rf'\1"{PROJECT_NAME}"', 1),
    # A public name such as FileExists would be ambiguous beside the user's own.
    (r"^( *)(?:Public |(?=Function |Sub |Declare ))", r"\1Private ", 0),
    (r"(?s)^Private Function sql\(.*?^End Function\n", "", 1),
    # Its class Dictionary serves only settings on a sheet, on a Mac.
    (r"As Dictionary\n.*", 'As Object\n    Set d = CreateObject("Scripting.Dictionary")', 1),
    # Python would import from Excel's current folder: because of -c, of a PYTHONPATH in the
    # environment, and of the empty setting that xlwings puts first on its path.
    (" -B -c ", " -B -E -P -c ", 2),
    (
        r'PYTHONPATH = AddExcelDir & .*"ONEDRIVE_CONSUMER_WIN".*',
        'PYTHONPATH = "false;;;;;" & IIf(GetConfig("PYTHONPATH") = "", "", ";") & '
        'GetConfig("PYTHONPATH")',
        2,
    ),
)
# The functions of VBA that we or xlwings call, and that a user's own of the same name would hide.
_BUILT_IN = (
    "Choose Chr ChrW CreateObject Dir Environ EOF FreeFile GetAttr Hex IIf InStr InStrRev IsArray "
    "IsEmpty IsError IsMissing IsObject Kill LCase Left Mid MsgBox Replace Right Rnd Split Timer "
    "Trim TypeName UCase Val VarType"
)
_TEXT_OR_BUILT_IN = re.compile(rf"""("[^"\n]*"|'.*)|(?<![\w.])({_BUILT_IN.replace(" ", "|")})\b""")


@cache
def xlwings_module() -> str:
    """The installed xlwings' own module, with its licence notice."""
    with ExcelFile(xlwings_file("quickstart_standalone.xlsm")) as book:
        source: str = book.get_module("xlwings").replace("\r\n", "\n")
    for pattern, new, times in _CHANGES:
        source, found = re.subn(pattern, new, source, flags=re.MULTILINE)
        if not found or times not in (found, 0):
            raise RuntimeError(f"xlwings' VBA has changed: it holds {pattern!r} {found} times")
    return source


def qualified(source: str) -> str:
    """The source, with each of VBA's own functions named in full.

    >>> qualified('x = Left$(y.Left, 1) & "Left" ' + "' Left")
    'x = VBA.Left$(y.Left, 1) & "Left" \\' Left'
    """
    return _TEXT_OR_BUILT_IN.sub(lambda found: found[1] or f"VBA.{found[2]}", source)
