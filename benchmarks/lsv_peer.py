"""Local-stochastic vol as QuantLib fits and prices it, on the quotes and rates of our own fit."""

import numpy as np
import pandas as pd
import QuantLib as ql

from tests.models.heston.quantlib import TODAY, flat

_GRID = 100, 100, 50  # times, spots and variances
# The leverage's: its nodes, steps a year and kinds of step; then the nodes' bounds and densities.
_STEPS = 201, 101, 400, 50, 2.0, 0, 2
_BOUNDS = 0.1, 1e-4, 10_000, 1e-5, 1e-5, 2.5e-6, 1.0, 0.1, 0.9, 1e-5
_END = TODAY + 365


def _terms(is_call: bool, strike: float, years: float) -> tuple:
    payoff = ql.PlainVanillaPayoff(ql.Option.Call if is_call else ql.Option.Put, strike)
    return payoff, ql.EuropeanExercise(TODAY + round(years * 365))


class Peer:
    """Andreasen and Huge's local vol, and then a leverage for one year on 201 × 101 nodes."""

    def __init__(self, quotes: pd.DataFrame, spot: float, rates: tuple, heston: dict) -> None:
        ql.Settings.instance().evaluationDate = TODAY
        self.spot, self.curves = ql.makeQuoteHandle(spot), [flat(rate) for rate in rates]
        self.model = ql.HestonModel(ql.HestonProcess(*self.curves, self.spot, *heston.values()))
        options = ql.CalibrationSet()
        for t, strike, vol in quotes[["expiry", "strike", "vol"]].to_numpy().tolist():
            options.push_back(
                (ql.VanillaOption(*_terms(strike > spot, strike, t)), ql.SimpleQuote(vol))
            )
        kind = ql.AndreasenHugeVolatilityInterpl
        fit = kind(options, self.spot, *self.curves, kind.CubicSpline, kind.CallPut)
        local = ql.AndreasenHugeLocalVolAdapter(fit)
        local.enableExtrapolation()
        grid = ql.HestonSLVFokkerPlanckFdmParams(
            *_STEPS,
            *_BOUNDS,
            ql.FdmHestonGreensFct.Gaussian,
            ql.FdmSquareRootFwdOp.Log,
            ql.FdmSchemeDesc.ModifiedCraigSneyd(),
        )
        self.leverage = ql.HestonSLVFDMModel(local, self.model, _END, grid).leverageFunction()

    def _price(self, option: ql.Instrument, engine: type) -> float:
        scheme = ql.FdmSchemeDesc.Hundsdorfer()
        option.setPricingEngine(engine(self.model, *_GRID, 0, scheme, self.leverage))
        return option.NPV()

    def barrier(self, trade: dict) -> float:
        prefix, side = trade["product"].split("_")
        terms = 0.0, *_terms(side == "CALL", trade["strike"], trade["expiry"])
        if prefix == "DBKO":
            barriers = ql.DoubleBarrier.KnockOut, trade["lower"], trade["upper"]
            option = ql.DoubleBarrierOption(*barriers, *terms)
            return self._price(option, ql.FdHestonDoubleBarrierEngine)
        kind = {"UO": "UpOut", "UI": "UpIn", "DO": "DownOut", "DI": "DownIn"}[prefix]
        level = trade["upper" if prefix[0] == "U" else "lower"]
        option = ql.BarrierOption(getattr(ql.Barrier, kind), level, *terms)
        return self._price(option, ql.FdHestonBarrierEngine)

    def vol(self, strike: float, years: float) -> float:
        t = round(years * 365) / 365
        discount, kept = (curve.discount(t) for curve in self.curves)
        forward = self.spot.value() * kept / discount
        terms = _terms(strike > forward, strike, t)
        price = self._price(ql.VanillaOption(*terms), ql.FdHestonVanillaEngine)
        side = terms[0].optionType()
        return ql.blackFormulaImpliedStdDev(side, strike, forward, price, discount) / np.sqrt(t)
