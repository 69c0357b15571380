"""What every model shares: it refuses a term that it cannot price, and keeps its tables whole."""

from dataclasses import dataclass

import numpy as np

from fmr_xl.inputs import Faults, stack
from fmr_xl.market.markets import Flat
from fmr_xl.trades.pieces import ONE
from fmr_xl.trades.terms import Trades
from fmr_xl.valuation.models import Model
from fmr_xl.valuation.settlement import value


@dataclass(frozen=True, eq=False)
class Tabled(Model):
    table: np.ndarray

    title = "this model"
    terms = Model.terms - {"upper_rebate"}

    def solve(self, measures, trades, market, parameters):
        return stack(self.table.sum() + parameters)


def test_a_table_is_whole_where_parameters_follow_their_rows_and_an_unknown_term_is_refused():
    rows = Faults((4,))
    trades = Trades(ONE, np.array([1.0, 0, 1, 1]), upper_rebate=np.array([0.0, 0, 2, 0]))
    model = Tabled(np.array([0.1, 0.2, 0.3, 0.4]), table=np.array([1.0, 2, 3, 4]))
    (prices,) = value(model, ("price",), rows, trades, Flat(100.0, 0.0, 0.0))
    np.testing.assert_array_equal(prices, [10.1, 1, np.nan, 10.4])
    assert "this model cannot price a trade with upper_rebate" in rows.faults[2].reason
