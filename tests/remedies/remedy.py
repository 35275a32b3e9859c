"""A message, a call that draws it, and the changes to that call that the message advises."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import statsmodels.api as sm
import tsboot as tb
from simulation import ar1

N = 120
Y, Z = ar1(N, 0.3), ar1(N, 0.3, seed=1)
X, PAIR, WALK = sm.add_constant(Z), np.c_[Y, Z], ar1(400, 0).cumsum()
MONTHS = pd.date_range("2001", periods=N, freq="MS")
DATED = pd.Series(Y, MONTHS)
HOLED = np.where(np.arange(N) % 40 == 9, np.nan, Y)
FEW = {"n_resamples": 99, "rng": 0}


@dataclass
class Remedy:
    message: str
    call: Callable
    bad: dict
    mended: list[dict]


def case(message, call, bad, *mended):
    """A dict holds keyword arguments, and those of a mended call update the bad ones."""
    return Remedy(message, call, bad, [bad | each for each in mended])


def swap(message, call, *values):
    """For a call of one argument: the first value is bad, and the others are mended."""
    return case(message, lambda value: call(value), *({"value": each} for each in values))


def boot(data=Y, statistic="mean", method="auto", **options):
    return tb.bootstrap(data, statistic, **FEW | options).conf_int(method=method)


def fit(make=lambda: sm.OLS(Y, X).fit(), statistic=None, **options):
    result = tb.bootstrap_fit(make(), statistic, **FEW | options)
    result.conf_int()
    return result


def ahead(make=lambda: sm.tsa.AutoReg(Y, 1).fit(), steps=2, **options):
    return tb.forecast(make(), steps, **FEW | options)


def of_data(message, *values, **options):
    return swap(message, lambda data: boot(data, **options), *values)


def of_scheme(message, *values, **options):
    """The values make schemes."""
    return swap(message, lambda make: boot(scheme=make(), **options), *values)


def of_fit(message, *values, **options):
    return swap(message, lambda make: fit(make, **options), *values)


def ols(y=Y, x=X, **options):
    return lambda: sm.OLS(y, x).fit(**options)


def autoreg(y=Y, lags=1, **options):
    return lambda: sm.tsa.AutoReg(y, lags, **options).fit()


def arima(y=Y, order=(1, 0, 0), **options):
    return lambda: sm.tsa.ARIMA(y, order=order, **options).fit()


def sarimax(y=Y, **options):
    return lambda: sm.tsa.SARIMAX(y, **options).fit(disp=False)
