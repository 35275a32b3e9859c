"""An autoregression of yearly sunspots: coefficients, the cycle's length, and forecasts."""

import numpy as np
import pandas as pd
import statsmodels.api as sm
import tsboot

data = sm.datasets.sunspots.load_pandas().data
years = pd.period_range("1700", periods=len(data), freq="Y")
# The square root evens out the variance, which grows with the count.
roots = pd.Series(np.sqrt(data.SUNACTIVITY.to_numpy()), years, name="root")
fit = sm.tsa.AutoReg(roots, 9).fit()
scheme = tsboot.Residual(innovations=tsboot.Wild())

print(tsboot.bootstrap_fit(fit, scheme=scheme, rng=0).summary(), end="\n\n")


def cycle_years(params):
    """The period of the most persistent cycle."""
    poles = np.roots(np.r_[1, -params.to_numpy()[1:]])
    poles = poles[poles.imag > 0]
    return 2 * np.pi / np.angle(poles[np.abs(poles).argmax()])


cycle = tsboot.bootstrap_fit(fit, cycle_years, scheme=scheme, n_resamples=1999, rng=0)
print(cycle.summary(), end="\n\n")

# Percentiles follow an increasing transform, so squaring them gives counts again.
forecast = tsboot.forecast(fit, 11, rng=0)
table = forecast.to_frame()[["estimate", "lower", "upper"]].clip(lower=0) ** 2
print("Sunspots, with 95% prediction intervals")
print(table.round().astype(int))
