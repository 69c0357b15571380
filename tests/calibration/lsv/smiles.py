"""Made-up surfaces at spot 100 with no rates, from a formula that owes nothing to the fit."""

import numpy as np
import pandas as pd

import fmr_xl

EXPIRIES = (1 / 12, 0.25, 0.5, 1.0, 2.0)
PLACES = tuple(np.linspace(-2, 2, 9))


def surface(expiries=EXPIRIES, places=PLACES, atm=0.2, rho=-0.5, eta=0.8):
    """Gatheral and Jacquier's SSVI with φ = η/√θ, at strikes that are `places` deviations out.

    It has no arbitrage if η²(1 + |ρ|) ≤ 4 and the total variance rises. `atm` may be by expiry.
    """
    t, z = np.meshgrid(expiries, places, indexing="ij")
    atm = np.reshape(atm, (-1, 1))
    shape = np.sqrt((1 + rho * eta * z + np.sqrt((eta * z + rho) ** 2 + 1 - rho**2)) / 2)
    columns = {"years": t, "strike": 100 * np.exp(z * atm * t**0.5), "vol": atm * shape, "z": z}
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()})


def fit(quotes, **options):
    table = quotes.drop(columns="z")
    vols = [name for name in table if "vol" in name]
    table[vols] = table[vols].map(lambda vol: f"{100 * vol:.8f}%")
    return fmr_xl.fit(table, spot=100, rate=0, div_yield=0, **options)


def spoilt(rng):
    """A sparse, noisy surface with some junk, and at times a whole expiry that is off."""
    every = np.array([2, 7, 14, 30, 61, 91, 182, 365, 730, 1825]) / 365
    expiries = np.sort(rng.choice(every, rng.integers(1, 8), replace=False))
    level, start = np.exp(rng.uniform(np.log(0.02), np.log(1.2))), rng.uniform(-0.5, 1.5)
    atm = level * np.sqrt(1 - start * np.expm1(-4 * expiries) / (4 * expiries))
    places = np.linspace(-rng.uniform(1, 3.5), rng.uniform(1, 2.5), rng.integers(5, 16))
    quotes = surface(expiries, places, atm, rng.uniform(-0.8, 0.6), rng.uniform(0, 1.2))
    quotes = quotes.sample(max(5, int(len(quotes) * rng.uniform(0.3, 1))), random_state=rng)
    errors = rng.choice([0, 0.005, 0.02, 0.05]) * rng.normal(size=len(quotes))
    errors += rng.normal(0, 0.4, len(quotes)) * (rng.random(len(quotes)) < rng.choice([0, 0.1]))
    errors += rng.choice([0, 0, -0.4, 0.4]) * (quotes["years"] == rng.choice(expiries))
    return quotes.assign(vol=quotes["vol"] * np.exp(errors)).sort_index()
