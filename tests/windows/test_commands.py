"""The commands with Windows' own registry, file locks and launcher."""

import contextlib
import ctypes
import subprocess
import sys
import sysconfig
import uuid
import winreg
from pathlib import Path

import pytest
import win32api
import win32file
import win32security
from pyopenvba import ExcelFile
from typer.testing import CliRunner

from fmr_xl.cli import app
from fmr_xl.hosts.excel.defender import check_defender
from fmr_xl.hosts.findings import Level

RULE, OTHER = "d4f940ab-401b-4efc-aadc-ad5f3c50688a", "3b576869-a4ec-4529-8536-b80a7769e899"
WIN32 = "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b"
POLICY = r"SOFTWARE\Policies\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"
INTUNE = r"SOFTWARE\Policies\Microsoft\Windows Defender\Policy Manager"
LOCAL = POLICY.replace("Policies\\", "")


@pytest.fixture
def registry():
    """For this process the machine's keys are an empty key of our own. Gives a way to fill it."""
    path = rf"Software\fmr-xl-test-{uuid.uuid4()}"

    def redirect(handle):
        for root in (winreg.HKEY_LOCAL_MACHINE, winreg.HKEY_CLASSES_ROOT):
            ctypes.windll.advapi32.RegOverridePredefKey(*map(ctypes.c_void_p, (root, handle)))

    def set_access(key, allowed):
        rights = None if allowed else win32security.ACL()
        (description := win32security.SECURITY_DESCRIPTOR()).SetSecurityDescriptorDacl(1, rights, 0)
        win32api.RegSetKeySecurity(key.handle, win32security.DACL_SECURITY_INFORMATION, description)

    def put(name, values):
        """A key whose values are None may not be read."""
        key = stack.enter_context(winreg.CreateKeyEx(ours, name, 0, winreg.KEY_ALL_ACCESS))
        for label, data in (values or {}).items():
            kind = winreg.REG_DWORD if isinstance(data, int) else winreg.REG_SZ
            winreg.SetValueEx(key, label, 0, kind, data)
        if values is None:
            set_access(key, allowed=False)
            stack.callback(set_access, key, allowed=True)

    with contextlib.ExitStack() as stack:
        ours = stack.enter_context(winreg.CreateKey(winreg.HKEY_CURRENT_USER, path))
        stack.callback(win32api.RegDeleteTree, winreg.HKEY_CURRENT_USER, path)
        stack.callback(redirect, None)
        redirect(ours.handle)
        yield put


@pytest.fixture
def home(tmp_path, monkeypatch):
    for variable in ("USERPROFILE", "APPDATA", "LOCALAPPDATA"):
        monkeypatch.setenv(variable, str(tmp_path))
    return tmp_path


def command(*words):
    return CliRunner().invoke(app, list(map(str, words)))


def faults():
    return [line for line in command("doctor").output.splitlines() if line.startswith("FAULT")]


def test_install_doctor_and_uninstall(home, registry):
    launcher = Path(sysconfig.get_path("scripts"), "fmr-xl.exe")
    said = subprocess.run([launcher, "install"], input=b"", capture_output=True, check=True)
    assert f"Recorded {sys.executable}".encode("mbcs") in said.stdout
    (fault,) = faults()
    assert "knows of no Excel" in fault
    assert "knows of no Excel" in command("selftest").exception.reason
    assert "knows of no Excel" in command("install").output

    registry(r"Excel.Application\CLSID", {"": "{00024500-0000-0000-C000-000000000046}"})
    registry(POLICY, {RULE: "1"})
    (fault,) = faults()
    assert "Microsoft Defender" in fault

    assert command("uninstall").exit_code == 0
    assert [path for path in home.rglob("*") if path.is_file()] == []


@pytest.mark.parametrize(
    ("keys", "level", "named"),
    [
        ({}, Level.ok, ""),
        ({POLICY: {RULE: "1"}}, Level.fault, RULE),
        ({POLICY: {RULE.upper(): "6"}}, Level.fault, RULE),
        ({LOCAL: {RULE: 1}}, Level.fault, RULE),
        ({INTUNE: {"ASRRules": f"{OTHER}=2|{RULE}=1"}}, Level.fault, RULE),
        ({POLICY: {WIN32: "1"}}, Level.fault, WIN32),
        ({INTUNE: {"ASRRules": f"{OTHER}=1|{RULE}=2"}}, Level.ok, ""),
        ({POLICY: {RULE: "0"}, LOCAL: {RULE: 1}}, Level.ok, ""),
        ({POLICY: {RULE: "2"}, LOCAL: None}, Level.ok, ""),
        ({LOCAL: None}, Level.note, RULE),
    ],
)
def test_a_rule_of_defenders_is_named_if_it_blocks(registry, keys, level, named):
    for name, values in keys.items():
        registry(name, values)
    (finding,) = check_defender()
    assert finding.level is level
    assert named.upper() in finding.text


@pytest.mark.parametrize(
    ("shared", "words"), [(win32file.FILE_SHARE_READ, "cannot write"), (0, "cannot read")]
)
def test_a_locked_file_is_to_be_closed_and_gets_no_backup(tmp_path, shared, words):
    ExcelFile.create_new(path := tmp_path / "book.xlsm").close()
    before = path.read_bytes()
    reading = win32file.GENERIC_READ, shared, None, win32file.OPEN_EXISTING, 0, None
    with contextlib.closing(win32file.CreateFile(str(path), *reading)):
        reason = command("upgrade", path).exception.reason
    assert reason.startswith(words)
    assert "close it" in reason
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], before)
