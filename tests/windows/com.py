"""COM between the VBA interpreter and other processes.

Calls to xlwings' server are made from raw VARIANTs, so that pywin32 converts nothing on VBA's side.
"""

import contextlib
import ctypes
import datetime as dt
import re
import tempfile
from collections import Counter
from ctypes import byref, c_long, c_uint, c_ushort, c_void_p
from decimal import Decimal
from functools import cache
from pathlib import Path

import pythoncom
import win32gui
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import (
    EMPTY,
    MISSING,
    VBAArray,
    VBACurrency,
    VBADate,
    VBAErrorValue,
    VBAInt,
    VBAObject,
)
from win32com.server import policy, util
from win32com.server.exception import COMException

_ERROR_ZERO = -2146828288  # CVErr(0)
_DAY_ZERO = dt.datetime(1899, 12, 30)
_ARRAY = pythoncom.VT_ARRAY | pythoncom.VT_VARIANT
_ole = ctypes.WinDLL("oleaut32")
_ole.SysAllocStringLen.restype = _ole.SafeArrayCreate.restype = c_void_p


class _Value(ctypes.Union):
    _fields_ = (
        ("double", ctypes.c_double),
        ("long", c_long),
        ("pointer", c_void_p),
        ("room", c_void_p * 2),
    )


class Variant(ctypes.Structure):
    _anonymous_ = ("value",)
    _fields_ = (("type", c_ushort), ("reserved", c_ushort * 3), ("value", _Value))

    def put(self, value):
        if isinstance(value, VBAArray):
            bounds = [n for low, high in value.bounds for n in (high - low + 1, low)]
            self.type = _ARRAY
            self.pointer = _ole.SafeArrayCreate(
                pythoncom.VT_VARIANT, len(value.bounds), (c_long * 4)(*bounds)
            )
            with self._cells(len(value.items)) as cells:
                for cell, item in zip(cells, value.items, strict=True):
                    cell.put(item)
        elif isinstance(value, VBAErrorValue):
            self.type, self.long = pythoncom.VT_ERROR, _ERROR_ZERO + value.number
        elif isinstance(value, VBADate):
            days = (value.to_datetime() - _DAY_ZERO) / dt.timedelta(1)
            self.type, self.double = pythoncom.VT_DATE, days
        elif isinstance(value, VBAObject):
            served = serve(value)
            self.type, self.pointer = pythoncom.VT_DISPATCH, _address(served)
            _method(self.pointer, 1)()  # AddRef
        elif isinstance(value, str):
            length = len(value.encode("utf-16-le")) // 2
            self.type, self.pointer = pythoncom.VT_BSTR, _ole.SysAllocStringLen(value, length)
        elif isinstance(value, bool):
            self.type, self.long = pythoncom.VT_BOOL, -value
        elif value is not EMPTY:
            self.type, self.double = pythoncom.VT_R8, float(value)

    def get(self):
        match self.type:
            case pythoncom.VT_EMPTY | pythoncom.VT_NULL | pythoncom.VT_DISPATCH:
                return EMPTY
            case pythoncom.VT_I4:
                return float(self.long)
            case pythoncom.VT_R8:
                return self.double
            case pythoncom.VT_BSTR:
                return ctypes.wstring_at(self.pointer)
        assert self.type == _ARRAY, f"no worksheet function should give a VARTYPE of {self.type}"
        array, bounds, count = c_void_p(self.pointer), [], 1
        for dimension in range(1, _ole.SafeArrayGetDim(array) + 1):
            low, high = c_long(), c_long()
            _ole.SafeArrayGetLBound(array, dimension, byref(low))
            _ole.SafeArrayGetUBound(array, dimension, byref(high))
            bounds.append((low.value, high.value))
            count *= high.value - low.value + 1
        with self._cells(count) as cells:
            return VBAArray(bounds, items=[cell.get() for cell in cells])

    @contextlib.contextmanager
    def _cells(self, count):
        """Column by column, as in the interpreter."""
        data = c_void_p()
        _ole.SafeArrayAccessData(c_void_p(self.pointer), byref(data))
        yield (Variant * count).from_address(data.value) if count else []
        _ole.SafeArrayUnaccessData(c_void_p(self.pointer))


class _Parameters(ctypes.Structure):
    _fields_ = (("given", c_void_p), ("named", c_void_p), ("count", c_uint), ("names", c_uint))


class _Exception(ctypes.Structure):
    _fields_ = (
        ("code", c_uint),
        ("source", c_void_p),
        ("text", ctypes.c_wchar_p),
        ("rest", c_void_p * 6),
    )


def _address(interface):
    return int(re.search(r"obj at (0x\w+)", repr(interface))[1], 16)


def _method(interface, place, *types):
    table = ctypes.cast(interface, ctypes.POINTER(ctypes.POINTER(c_void_p)))[0]
    function = ctypes.WINFUNCTYPE(c_long, c_void_p, *types)(table[place])
    return lambda *arguments: function(interface, *arguments)


def invoke(server, name, arguments):
    """A method of an `Object`, called as VBA calls it."""
    given, result, raised = (Variant * len(arguments))(), Variant(), _Exception()
    for variant, argument in zip(given, reversed(arguments), strict=True):
        variant.put(argument)
    no_id, member = (ctypes.c_byte * 16)(), c_long()
    get_ids = _method(server, 5, c_void_p, c_void_p, c_uint, c_uint, c_void_p)
    call = _method(server, 6, c_long, c_void_p, c_uint, c_ushort, *[c_void_p] * 4)
    status = get_ids(no_id, byref(ctypes.c_wchar_p(name)), 1, 0, byref(member))
    if status >= 0:
        parameters = _Parameters(ctypes.addressof(given), None, len(given), 0)
        places = map(byref, (parameters, result, raised, c_uint()))
        status = call(member, no_id, 0, pythoncom.DISPATCH_METHOD, *places)
    value = result.get()
    for variant in (*given, result):
        _ole.VariantClear(byref(variant))
    if status < 0:
        raise VBARuntimeError(status, raised.text or "Automation error")
    return value


def to_vba(value):
    """None is an argument that was left out, but in a table it is an empty cell."""
    if isinstance(value, list | tuple):
        is_table = isinstance(value[0], list | tuple)
        bounds = [(1, len(value)), (1, len(value[0]))] if is_table else [(1, len(value))]
        cells = [c for column in zip(*value, strict=True) for c in column] if is_table else value
        return VBAArray(bounds, items=[EMPTY if c is None else to_vba(c) for c in cells])
    if isinstance(value, dt.date):
        return VBADate.from_datetime(dt.datetime(*value.timetuple()[:6]))
    return MISSING if value is None else float(value) if type(value) is int else value


def to_python(value):
    """As pywin32 would have it."""
    if isinstance(value, VBAArray):
        cells = list(map(to_python, value.items))
        height = value.bounds[0][1] - value.bounds[0][0] + 1
        return cells if len(value.bounds) == 1 else [cells[r::height] for r in range(height)]
    if isinstance(value, VBAErrorValue):
        return _ERROR_ZERO + value.number
    if isinstance(value, VBADate):
        return value.to_datetime().replace(tzinfo=dt.UTC)
    if isinstance(value, VBACurrency):
        return Decimal(f"{float(value):.4f}")
    return None if value is EMPTY else int(value) if isinstance(value, VBAInt) else value


# All that has been asked of the served objects.
CALLS = Counter()
_MEMBERS = [""]


@cache
def _type_info(name):
    """pywin32 asks each object for this. The library must outlive it."""
    library = pythoncom.CreateTypeLib2(3, str(Path(tempfile.gettempdir(), f"{name}.tlb")))
    library.SetName("Served")
    library.SetGuid(pythoncom.CreateGuid())
    made = library.CreateTypeInfo(name, pythoncom.TKIND_DISPATCH)
    made.SetGuid(pythoncom.CreateGuid())
    made.LayOut()
    return made.QueryInterface(pythoncom.IID_ITypeInfo), library


class _Served(policy.BasicWrapPolicy):
    def _wrap_(self, thing):
        self._obj_, self._com_interfaces_ = thing, []

    def _QueryInterface_(self, iid):
        return 0

    def _GetTypeInfoCount_(self):
        CALLS["GetTypeInfoCount"] += 1
        return 1

    def _GetTypeInfo_(self, index, locale):
        CALLS["GetTypeInfo"] += 1
        return 0, _type_info(self._obj_.vba_type_name)[0]

    def _GetIDsOfNames_(self, names, locale):
        CALLS["GetIDsOfNames"] += 1
        if names[0].startswith("_"):
            raise COMException(scode=-2147352570)  # unknown name
        if names[0] not in _MEMBERS:
            _MEMBERS.append(names[0])
        return (_MEMBERS.index(names[0]),)

    def _Invoke_(self, member, locale, flags, arguments):
        if member == pythoncom.DISPID_NEWENUM:
            CALLS["_NewEnum"] += 1
            places = range(1, int(self._obj_.vba_get("Count")) + 1)
            return 0, -1, util.NewEnum([serve(self._obj_.vba_get("Item", [n])) for n in places])
        name = _MEMBERS[member] or "Item"
        CALLS[name] += 1
        if name == "Hwnd":
            return 0, -1, _windows()
        if name == "Range" and not arguments:
            raise COMException(scode=-2147352562)  # as Excel does: it needs arguments
        try:
            if flags & pythoncom.DISPATCH_PROPERTYPUT:
                return 0, -1, self._obj_.vba_set(name, to_vba(arguments[-1]))
            found = self._obj_.vba_get(name, list(map(to_vba, arguments)))
        except VBARuntimeError as error:
            raise COMException(desc=str(error), scode=-2146827284) from None
        return 0, -1, serve(found) if isinstance(found, VBAObject) else to_python(found)


def serve(thing):
    """One of the interpreter's objects, for COM."""
    return pythoncom.WrapObject(_Served(thing), pythoncom.IID_IDispatch)


class _Window(VBAObject):
    vba_type_name, application = "Window", None

    def vba_get(self, name, args=(), named=None):
        return {"Application": self.application}[name]


def show(application):
    """Put the application behind windows of Excel's classes. Gives the outermost's handle."""
    _Window.application = application
    return _windows()


@cache
def _windows():
    """They are for messages only, so no screen is needed, and no search for Excel finds them."""
    window, iid = serve(_Window()), bytes(memoryview(pythoncom.IID_IDispatch))
    hand_over = ctypes.WinDLL("oleacc").LresultFromObject
    hand_over.restype = ctypes.c_ssize_t
    hand_over.argtypes = ctypes.c_char_p, ctypes.c_size_t, c_void_p
    get_object, child, for_messages, made = 0x3D, 0x40000000, -3, []
    for name in ("XLMAIN", "XLDESK", "EXCEL7"):
        kind = win32gui.WNDCLASS()
        kind.lpszClassName = name
        kind.lpfnWndProc = {get_object: lambda h, m, w, _: hand_over(iid, w, _address(window))}
        win32gui.RegisterClass(kind)
        style = child if made else 0
        made.append(win32gui.CreateWindow(name, name, style, 0, 0, 9, 9, for_messages, 0, 0, None))
        if style:
            win32gui.SetParent(made[-1], made[-2])  # with no screen, Wine creates no child directly
    return made[0]
