"""Trades' values, stepped back together from each one's expiry to now."""

from typing import NamedTuple, Protocol

import numpy as np

from fmr_xl.engines.full.modes.basis import Basis
from fmr_xl.engines.full.stepping import mesh
from fmr_xl.engines.full.stepping.bands import Bands
from fmr_xl.engines.full.stepping.interpolation import lagrange, stencil
from fmr_xl.engines.full.stepping.mesh import Claims
from fmr_xl.engines.full.stepping.scheme import Scheme, differences
from fmr_xl.engines.full.table import Places
from fmr_xl.inputs import Array, Flags
from fmr_xl.inputs.cases import select
from fmr_xl.market.forwards import SAME_TIME
from fmr_xl.market.markets import Market
from fmr_xl.trades.monitoring import OVERSHOOT

_NUMBERS_AT_ONCE = 48_000  # in an array of values, so that a step's work stays in the cache
# Moving a watched barrier gives the payoff to some paths that end beyond the true one. To second
# order it is this share of those in the gap, since a Gaussian walk's overshoot has variance 1/4.
_KNOCKED_OUT = 1 / (4 * OVERSHOOT**2)


class Dynamics(Protocol):
    @property
    def basis(self) -> Basis: ...
    @property
    def rho(self) -> float: ...
    def mean_squares(self, times: Array, y: Array) -> Array:
        """L², averaged over each step of `times` [time, trade], at y [step, trade, node]."""


class Setting(NamedTuple):
    dynamics: Dynamics
    market: Market
    elapsed: float = 0.0  # from the leverage's time 0 to now
    origin: float = 0.0  # the x at which y is 0 now
    # A barrier that is watched often is moved out by a gap. Without this, that is done by a Robin
    # condition, as in Heston's other solvers. With it, spot can lie in the gap.
    fills_gap: bool = False


def solve(claims: Claims, setting: Setting, fineness: int) -> Array:
    """By trade: the nodes, the values there now, and the values after `mesh.theta_span`."""
    x = mesh.nodes_of(claims, fineness)
    dates, counts = mesh.dates_of(claims, setting.market.drops().times)
    # A knock-in is its European less a knock-out. On the same nodes, most of their errors cancel.
    knock_ins = np.flatnonzero(claims.knock_in)
    owner = np.concatenate([np.arange(len(x)), knock_ins])
    is_european, legs = np.arange(len(owner)) >= len(x), Claims(*select(claims, owner))
    legs = legs._replace(
        lower=np.where(is_european, -np.inf, legs.lower),
        upper=np.where(is_european, np.inf, legs.upper),
        expiry_rebate=np.where(is_european, 0.0, legs.expiry_rebate),
    )
    values, totals = np.empty((len(owner), 2, x.shape[1])), counts.sum(axis=1)[owner]
    most = max(_NUMBERS_AT_ONCE // (x.shape[1] * len(setting.dynamics.basis.one)), 1)
    for total in np.unique(totals):
        alike = np.flatnonzero(totals == total)
        for block in np.array_split(alike, -(-len(alike) // most)):
            rows = owner[block]
            times = mesh.times_of(dates[rows], counts[rows], fineness)
            values[block] = _Block(select(legs, block), x[rows], times, setting).march()
    values[knock_ins] = values[len(x) :] - values[knock_ins]
    return np.concatenate([x[:, None], values[: len(x)]], axis=1)


class _Block:
    """Knock-outs with the same number of steps. Each pays its payoff less its `expiry_rebate`."""

    def __init__(self, claims: Claims, x: Array, times: Array, setting: Setting) -> None:
        self.claims, self.x, self.times = claims, x, times
        self.dynamics, market, elapsed, origin, self.fills_gap = setting
        self.basis = self.dynamics.basis
        self.dt, middles = np.diff(times, axis=0), (times[1:] + times[:-1]) / 2
        self.carry = np.diff(market.carry(times), axis=0)[..., None]
        self.interest = -np.diff(np.log(market.discount(times)), axis=0)[..., None]
        self.drops = np.diff(market.drops().until(times), axis=0)
        forward = origin + market.carry(middles) - market.drops().until(middles)
        self.squares = self.dynamics.mean_squares(elapsed + times, x - np.expand_dims(forward, -1))

        # By step and trade: whether the barriers are on all through it, or are observed at its end.
        inside = (claims.start < middles) & (middles < claims.end)
        self.is_on = inside & (claims.observations == 0)
        earlier = (claims.end - times[1:]) / claims.interval
        is_round = np.abs(earlier - np.rint(earlier)) * claims.interval < 2 * SAME_TIME
        self.is_seen = is_round & (earlier > -0.5) & (np.rint(earlier) < claims.observations)

        lower, upper = claims.lower[:, None], claims.upper[:, None]
        is_watched = ((claims.interval > 0) & (claims.observations == 0))[:, None]
        # A barrier that is watched often leaks: its own node lives, and one beyond it is dead.
        self.edges = [np.nonzero(is_watched & (x == level)) for level in (lower, upper)]
        self.is_dead = np.where(is_watched, (x < lower) | (x > upper), (x <= lower) | (x >= upper))
        self.rebates = np.where(
            x >= upper, claims.upper_rebate[:, None], claims.lower_rebate[:, None]
        )
        self.slope, self.bend = differences(x)

    def march(self) -> Array:
        basis, scheme = self.basis, Scheme(self.basis, self.dynamics.rho)
        own, inverse = scheme.in_variance(self.dt)
        values: Array = basis.one[:, None] * _payoff(self.claims, self.x)[:, None]
        is_tomorrow = np.abs(self.times - mesh.theta_span(self.claims.expiry)).argmin(axis=0)
        tomorrow, was_on = np.empty_like(self.x), np.zeros(len(self.x), dtype=bool)
        for step in reversed(range(len(self.dt))):
            if (rows := is_tomorrow == step + 1).any():
                tomorrow[rows] = basis.today @ values[rows]
            values = self._across_date(values, step, was_on)
            spot, mixed, inflow = self._operators(step)
            values = scheme.step(values, spot, mixed, own[step], inverse[step], inflow)
            was_on = self.is_on[step]
        return np.stack([basis.today @ values, tomorrow], axis=1)

    def _across_date(self, values: Array, step: int, was_on: Flags) -> Array:
        """From just after the end of a step to just before it."""
        is_on, drop, one = self.is_on[step], self.drops[step], self.basis.one[:, None]
        # The first of many observations is a true one.
        is_seen = self.is_seen[step] | (was_on & ~is_on & (self.claims.interval > 0))
        if (rows := np.flatnonzero(is_seen | (drop != 0))).size:
            sees = (is_seen | is_on | was_on)[rows]
            values[rows] = _dropped(
                values[rows],
                select(self.claims, rows),
                self.x[rows],
                drop[rows],
                sees,
                was_on[rows],
                one,
            )
        if (rows := np.flatnonzero(is_on & (~was_on | (drop != 0)))).size:
            dead = self.is_dead[rows, None]
            values[rows] = np.where(dead, one * self.rebates[rows, None], values[rows])
        for _, rows, nodes, inner, outer in self._leaks(step, is_on & ~was_on & self.fills_gap):
            rebate = self.rebates[rows, nodes, None] * self.basis.one
            values[rows, :, nodes] += (
                _KNOCKED_OUT * outer / (inner + outer) * (rebate - values[rows, :, nodes])
            )
        return values

    def _operators(self, step: int) -> tuple[Bands, Bands, Array]:
        """Those in spot and across, and the inflow of rebates, each times the step's length."""
        is_on, half = self.is_on[step], self.basis.half_variance
        lives = ~(self.is_dead & is_on[:, None])
        squares, dt = self.squares[step] * lives, self.dt[step, :, None]
        slope, leaks = self.slope * lives, self._leaks(step, is_on)
        for side, rows, nodes, inner, _ in leaks:
            slope[side, rows, nodes], slope[1 - side, rows, nodes] = 0, (1 - 2 * side) / inner[:, 0]
        drift, across = self.carry[step] * slope, dt * np.sqrt(squares) * slope
        # Each band is a part that the variance scales and a part that it does not.
        parts = np.empty((3, len(lives), 2, lives.shape[1]))
        parts[::2, :, 0], parts[::2, :, 1] = dt * squares * self.bend, drift
        parts[1] = -parts[0] - parts[2]
        parts[1, :, 1] -= self.interest[step] * lives
        spot = np.column_stack([half, np.ones_like(half)]) @ parts
        sides, own = spot[::2], spot[1]
        inflow = np.zeros(own.shape if leaks else 1)
        for side, rows, nodes, inner, outer in leaks:
            rate = 2 * half * (dt * squares)[rows, nodes, None] / (inner + self.fills_gap * outer)
            inward = rate / inner + drift[1 - side, rows, nodes, None]
            sides[side, rows, :, nodes], sides[1 - side, rows, :, nodes] = 0, inward
            own[rows, :, nodes] = -inward - rate / outer - self.interest[step, rows]
            inflow[rows, :, nodes] = rate / outer * self.rebates[rows, nodes, None] * self.basis.one
        mixed = np.array([across[0], -across[0] - across[1], across[1]])[:, :, None]
        return Bands(*spot), Bands(*mixed.repeat(len(half), axis=2)), inflow

    def _leaks(self, step: int, among: Flags) -> list[tuple[int, Places, Places, Array, Array]]:
        """For lower (0) and upper (1) barriers that leak: the trades, nodes, and gaps on each side.

        The outer gap is Broadie, Glasserman and Kou's β √(L² v Δt), for each function of v.
        """
        leaks = []
        for side, (rows, nodes) in enumerate(self.edges):
            if (counts := among[rows]).any():
                rows, nodes, way = rows[counts], nodes[counts], 2 * side - 1
                variance = self.squares[step, rows, nodes, None] * 2 * self.basis.half_variance
                outer = way * OVERSHOOT * np.sqrt(variance * self.claims.interval[rows, None])
                inner = (self.x[rows, nodes - way] - self.x[rows, nodes])[:, None]
                leaks.append((side, rows, nodes, np.abs(np.expm1(inner)), np.abs(np.expm1(outer))))
        return leaks


def _share(x: Array, low: Array, high: Array) -> Array:
    """The part of each node's cell that lies between two levels."""
    levels = np.exp(x)
    edges = np.hstack([levels[:, :1], (levels[:, 1:] + levels[:, :-1]) / 2, levels[:, -1:]])
    ends = (np.minimum(np.exp(end)[:, None], edges[:, -1:]) for end in (low, high))
    return np.asarray(np.diff(np.clip(edges, *ends)) / np.diff(edges))


def _payoff(claims: Claims, x: Array) -> Array:
    line = claims.asset[:, None] * np.exp(x) + claims.cash[:, None]
    return np.asarray(_share(x, claims.low, claims.high) * line - claims.expiry_rebate[:, None])


def _dropped(
    values: Array, claims: Claims, x: Array, drop: Array, sees: Flags, was_on: Flags, one: Array
) -> Array:
    """The values before spot drops, and is then knocked out if a barrier `sees` it."""
    after = x - drop[:, None]
    if drop.any():
        ends = np.where(was_on, [claims.lower, claims.upper], [[-np.inf], [np.inf]])
        after_all = np.clip(after, ends[0, :, None], ends[1, :, None])
        places, offsets = stencil(x, after_all, ends[0], ends[1], size=4)
        around = np.take_along_axis(values, places.reshape(len(x), 1, -1), axis=2)
        values = np.einsum("tfnk,tnk->tfn", around.reshape(*values.shape, 4), lagrange(offsets)[0])
    never = np.full(len(x), np.inf)
    below, above = (
        sees[:, None] * _share(after, *ends)
        for ends in ((-never, claims.lower), (claims.upper, never))
    )
    paid = below * claims.lower_rebate[:, None] + above * claims.upper_rebate[:, None]
    return np.asarray((1 - below - above)[:, None] * values + one * paid[:, None])
