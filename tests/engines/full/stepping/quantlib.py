"""QuantLib's finite differences for barriers, on a table of local vols."""

import numpy as np
import QuantLib as ql

from fmr_xl.models.heston.local_variance import slices
from fmr_xl.models.heston.parameters import Heston
from tests.models.heston.quantlib import TODAY, flat

KINDS = {"UO": ql.Barrier.UpOut, "DO": ql.Barrier.DownOut}


def barrier_price(product, model, *, strike, barrier, days, rate, div_yield, rebate):
    """With spot 100. The solver is independent; the table is ours, and is tested apart."""
    ql.Settings.instance().evaluationDate = TODAY
    t = days / 365 * (np.arange(1, 81) / 80) ** 2
    x = 0.03 * np.sinh(np.linspace(-5, 5, 401))
    vols = slices(Heston(*model), t[:, None]).variance(x - (rate - div_yield) * t[:, None]) ** 0.5
    basis = ql.Actual365Fixed()
    local = ql.FixedLocalVolSurface(
        TODAY, t.tolist(), (100 * np.exp(x)).tolist(), ql.Matrix(vols.T.tolist()), basis
    )
    local.enableExtrapolation()
    # The constant vol only sets the width of the grid.
    width = ql.BlackVolTermStructureHandle(
        ql.BlackConstantVol(TODAY, ql.NullCalendar(), 0.3, basis)
    )
    spot = ql.QuoteHandle(ql.SimpleQuote(100.0))
    process = ql.GeneralizedBlackScholesProcess(
        spot, flat(div_yield), flat(rate), width, ql.LocalVolTermStructureHandle(local)
    )
    prefix, payoff = product.split("_")
    payoff = ql.PlainVanillaPayoff(1 if payoff == "CALL" else -1, strike)
    option = ql.BarrierOption(
        KINDS[prefix], barrier, rebate, payoff, ql.EuropeanExercise(TODAY + days)
    )

    def price(nodes):
        scheme = ql.FdmSchemeDesc.Douglas()
        option.setPricingEngine(
            ql.FdBlackScholesBarrierEngine(process, nodes, nodes, 2, scheme, True)
        )
        return option.NPV()

    # Its error at a barrier falls only as the step does.
    return 2 * price(800) - price(400)
