"""Local-stochastic vol, by stepping through time. docs/lsv.md has the method.

With y = log(S/F(t)), a leverage L(t, y), and the variance in the basis of `modes.basis`, where H is
v/2, C the cross term and O the variance's own terms, the generator is

    A = L² H S² ∂SS + L C S ∂S + O + (r − q) S ∂S − r

`scheme` takes one step. `leverage` steps the density forward to find L. `mesh` gives each trade its
nodes and times, `march` steps its value back over them, and `refinement` goes on until the price
has settled. `lsv` and `local_vol` are the two engines.
"""
