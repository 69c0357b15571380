"""Open a user's file for its VBA."""

import contextlib
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

from pyopenvba import ExcelFile
from pyopenvba.exceptions import PyOpenVBAError

from fmr_xl.hosts.findings import SetupError

_DAMAGE = (PyOpenVBAError, zipfile.BadZipFile, zlib.error, KeyError, ValueError, EOFError)


def unreadable(path: Path, error: OSError) -> SetupError:
    locked = "close it in any program that has it open, and check that you may read it"
    cure = locked if path.is_file() else "check the name"
    return SetupError(f"cannot read {path} ({error.strerror}): {cure}")


@contextlib.contextmanager
def opened(path: Path) -> Iterator[ExcelFile]:
    if path.suffix.lower() not in (".xlsm", ".xlam"):
        raise SetupError(f"{path} is not an .xlsm file: save it as a macro-enabled workbook first")
    with contextlib.ExitStack() as stack:
        try:
            book = stack.enter_context(ExcelFile(path))
            if book.has_vba_project():
                book.vba_modules()
        except OSError as error:
            raise unreadable(path, error) from None
        except _DAMAGE as error:
            raise SetupError(
                f"cannot read {path} ({error}): if it has a password, save it without one"
            ) from None
        yield book
