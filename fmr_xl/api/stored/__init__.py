"""FMR_FIT's table. Users paste it as values, so every later release must read it as this one does.

docs/fitted-market.md describes the format.
"""
