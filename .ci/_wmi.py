"""Takes the place of _wmi.pyd under Wine 8. With none at all, `platform` would start a shell."""

_ANSWERS = {
    "Version": "10.0.18362",
    "ProductType": "1",
    "BuildType": "Multiprocessor Free",
    "ServicePackMajorVersion": "0",
    "ServicePackMinorVersion": "0",
    "Architecture": "9",
    "Manufacturer": "Wine",
    "Caption": "AMD64",
}


def exec_query(query: str) -> str:
    return "\0".join(f"{key}={value}" for key, value in _ANSWERS.items())
