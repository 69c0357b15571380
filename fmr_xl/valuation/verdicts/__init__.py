"""Why to doubt a price: its terms, its model, or the quotes around it. See docs/verdicts.md."""
