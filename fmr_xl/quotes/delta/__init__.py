"""Tables quoted by delta. entries.py labels each number, and smiles.py finds the strikes."""
