"""The arguments that several worksheet functions share."""

from fmr_xl.sheet.declaration import Argument

_REQUIRED = {
    "product": (
        "A payoff, with or without a barrier prefix: CALL, UO_PUT, DBKO_CASH, double no touch",
        "DBKO_CALL",
    ),
    "spot": ("The price of the underlying now", 100.0),
    "strike": ("The strike; it may lie outside the barriers", 100.0),
    "lower": ("The lower barrier", 80.0),
    "upper": ("The upper barrier", 125.0),
    "expiry": ("Time to expiry in years, or a tenor such as 3M; FMR_YEARS takes a date", 0.5),
    "rate": ("The interest rate as a decimal, compounded continuously", 0.03),
    "sigma": ("The vol as a decimal: sigma_star with v2 = 0, or the historical vol", 0.2),
    "v2": ("The level correction V2; 0 when sigma is sigma_star", 0.0),
    "v3": ("The skew correction V3", -0.0002),
    "v0": ("The variance now: 0.04 for a vol of 20%", 0.04),
    "kappa": ("The rate a year at which the variance reverts to theta", 10.0),
    "theta": ("The long-run variance: 0.04 for a vol of 20%", 0.04),
    "xi": ("The vol of the variance, as a decimal", 0.5),
    "rho": ("The correlation of the variance with spot, from -1 to 1", -0.7),
}
_OPTIONAL = {
    "div_yield": "The dividend yield or foreign rate as a decimal; 0 if empty",
    "rebate": "Paid at hit by a knock-out, or at expiry by a knock-in that was never hit; 0 if "
    "empty",
    "upper_rebate": "A double knock-out's rebate at the upper barrier; the same as rebate if empty",
    "monitoring": "How often barriers are watched: continuous (if empty), daily, weekly, monthly, "
    "a number a year, or expiry",
}
VANILLA_STRIKE = Argument("strike", "The strike", 95.0)


def optional(**helps: str) -> tuple[Argument, ...]:
    return tuple(Argument(name, text, optional=True) for name, text in helps.items())


def shared(names: str) -> tuple[Argument, ...]:
    """The arguments of these names, which are separated by spaces."""
    every = (*(Argument(name, *rest) for name, rest in _REQUIRED.items()), *optional(**_OPTIONAL))
    return tuple(map({argument.name: argument for argument in every}.__getitem__, names.split()))


def trade_in(model: str) -> tuple[Argument, ...]:
    """Any trade at flat rates, in the model that has these parameters."""
    terms = "product spot strike lower upper expiry"
    return shared(f"{terms} rate {model} div_yield rebate upper_rebate monitoring")
