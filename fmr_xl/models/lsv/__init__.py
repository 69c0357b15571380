"""Local-stochastic vol: a local vol that fits every quote. docs/lsv.md has the method."""
