from tests.hosts.live import calc, libreoffice

__all__ = ["calc", "libreoffice"]
