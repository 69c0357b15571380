"""A local vol fitted to every quote. docs/lsv-fit.md has the method."""
