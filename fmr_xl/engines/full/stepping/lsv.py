"""Live trades in local-stochastic vol, and their Greeks.

As spot or the date moves, the leverage stays where it is in spot and in calendar time, and the
variance stays at v0. Any other Greek moves the quotes or the curves, and with them Heston's
parameters, the local vol and the leverage. It prices on the same meshes, whose errors then cancel.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.ndimage import map_coordinates

from fmr_xl.engines.full.factors import heston_deviations
from fmr_xl.engines.full.stepping import mesh
from fmr_xl.engines.full.stepping.leverage import horizon_of, leverage_of, repricing, size_of
from fmr_xl.engines.full.stepping.march import Setting
from fmr_xl.engines.full.stepping.refinement import SLOPE, THETA, VALUE, Solver, corridor, refine
from fmr_xl.engines.full.table import alike
from fmr_xl.engines.full.threads import one_thread
from fmr_xl.inputs import Array, Floats, stack
from fmr_xl.market.forwards import Forwards
from fmr_xl.market.markets import Curved
from fmr_xl.models.black import black_vega
from fmr_xl.models.lsv import dupire
from fmr_xl.models.lsv.local_vol import LocalVol
from fmr_xl.models.lsv.quoted import QuotedVol
from fmr_xl.trades.terms import Trades

# A share of the price, or of this much of the notional if the price is smaller: 0.2 bp.
TOLERANCE, SMALL_PRICE = 5e-3, 4e-3
# A move of one expiry among close ones is far from linear, unless it is this small.
_TINY_VOL, _RATE_STEP = 5e-6, 1e-4
_VOL_STEP = 0.04  # for volga, as a share of the vol
# The smile of the shortest expiries puts ripples in the curvature. So gamma is taken over a move of
# 1% each way, or less beside a barrier or where that is more than this many deviations.
_GAMMA_STEPS, _GAMMA_DEVIATIONS = (1e-5, 0.01), 0.15
# The nodes crowd around the fit's spot, or that moved by steps of so many deviations towards spot.
_CENTRES = 1.5
# The finished model's vol is not told from the local vol's beyond about four deviations.
_FAINT_VEGA = 1e-4


def lsv_engine(
    measures: Sequence[str],
    trades: Trades,
    market: Curved,
    mixing: Floats,
    quoted: QuotedVol,
    most_exact: int,
) -> Array:
    """A row for each measure, with NaN where the price did not settle.

    Besides FMR_LSV_RISK's they may be `error`, and `vega 0`, `vega 1`… for each quoted expiry.
    """
    anchor, t, now = market.forwards.spot, trades.expiry, market.elapsed
    x, deviation = np.log(market.spot / anchor), quoted.surface.mean_vol(now, t) * np.sqrt(t)
    step = _CENTRES * deviation
    centre = step * np.floor(x / step + 0.5)
    is_on = trades.window_start == 0
    ends = np.log(stack(trades.lower * is_on, np.where(is_on, trades.upper, np.inf)) / anchor)
    drift = np.log(market._replace(spot=1.0).forward(t))
    overall, calm = heston_deviations(quoted.surface.heston, t)
    sway = mixing * quoted.surface.heston.xi * t
    around = np.clip(centre, *ends), drift, deviation, deviation * calm / overall, sway
    table = stack(
        x,
        market.spot,
        trades.notional(market.spot),
        mixing,
        horizon_of(np.asarray(now + t)),
        *mesh.claims_of(trades, anchor, most_exact, *around),
    )
    results = np.empty((len(measures), table.shape[1]))
    with one_thread():
        for (own_mixing, horizon), rows in alike(table[3:5]):
            figure = _figures(table[:, rows], market, quoted, own_mixing, horizon)
            results[:, rows] = [figure(measure) for measure in measures]
    return results


def _figures(
    table: Array, market: Curved, quoted: QuotedVol, mixing: float, horizon: float
) -> Callable[[str], Array]:
    """For trades that share a leverage."""
    (x, spot, notional), claims = table[:3], mesh.Claims(*table[5:])

    def solver(surface: LocalVol, forwards: Forwards) -> Solver:
        now, origin = market.elapsed, math.log(forwards(market.elapsed) / forwards.spot)
        # A Greek's small move must not change the basis's size.
        model = surface, mixing, horizon, size_of(quoted.surface.heston, mixing)
        return Solver(
            (model, forwards, now),
            lambda: Setting(leverage_of(*model), Curved(1.0, forwards, now), now, origin),
        )

    forwards = market.forwards
    own = solver(quoted.on(forwards), forwards)
    base, errors, levels = refine(own, claims, x, SMALL_PRICE * notional + 1e-300, TOLERANCE)

    @cache
    def change(vol: QuotedVol = quoted, curves: Forwards = forwards) -> Array:
        """In each reading."""
        return solver(vol.on(curves), curves).extrapolated(claims, x, levels) - base

    def by_rate(name: str) -> Array:
        curve = getattr(forwards, name).shifted(_RATE_STEP)
        return np.asarray(change(curves=replace(forwards, **{name: curve}))[VALUE] / _RATE_STEP)

    def gamma() -> Array:
        lower, upper = corridor(claims)
        step = np.minimum(_GAMMA_DEVIATIONS * claims.calm, np.minimum(x - lower, upper - x) / 3)
        step = np.clip(step, *_GAMMA_STEPS)
        both = sum(own.extrapolated(claims, x + np.log1p(way * step), levels) for way in (-1, 1))
        return np.asarray((both - 2 * base)[VALUE] / (step * spot) ** 2)

    def figure(measure: str) -> Array:
        match measure.split():
            case ["gamma"]:
                return gamma()
            case ["vega"]:
                return np.asarray(change(quoted.shifted(_TINY_VOL))[VALUE] / _TINY_VOL)
            case ["vanna"]:
                return np.asarray(change(quoted.shifted(_TINY_VOL))[SLOPE] / _TINY_VOL / spot)
            case ["volga"]:
                step = _VOL_STEP * float(quoted.surface.mean_vol(0.0, quoted.expiries[-1]))
                both = change(quoted.shifted(step)) + change(quoted.shifted(-step))
                return np.asarray(both[VALUE] / step**2)
            case ["vega", place]:
                moved = quoted.shifted(_TINY_VOL, only=float(quoted.expiries[int(place)]))
                return np.asarray(change(moved)[VALUE] / _TINY_VOL)
            case ["rho" | "div_rho"]:
                return by_rate("rate" if measure == "rho" else "div_yield")
        rows = {"price": base[VALUE], "delta": base[SLOPE] / spot, "theta": base[THETA]}
        return errors if measure == "error" else np.asarray(rows[measure])

    return figure


def finished_vols(surface: LocalVol, k: Array, t: Array) -> Array:
    """The implied vols of the model at mixing 1: the local vol's, plus what the leverage misses."""
    vols = dupire.vols(surface, k, t)
    horizons = np.where(vols > 0, horizon_of(t), np.nan)
    with one_thread():
        for horizon in np.unique(horizons[vols > 0]).tolist():
            times, y, excess = repricing(surface, horizon)
            rows = np.flatnonzero(horizons == horizon)
            at = [
                np.interp(x, xs, np.arange(len(xs))) for x, xs in ((t[rows], times), (k[rows], y))
            ]
            vega, least = black_vega(k[rows], vols[rows], t[rows]), _FAINT_VEGA * np.sqrt(t[rows])
            vols[rows] += map_coordinates(excess, at, order=1) * vega / (vega**2 + least**2)
    return vols
