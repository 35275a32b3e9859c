"""Each kind of plot, on one sheet. Pass a file name to save it."""

import sys

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import statsmodels.api as sm
import statsmodels.formula.api as smf
import tsboot

nile = sm.datasets.nile.load_pandas().data.volume
macro = sm.datasets.macrodata.load_pandas().data
macro.index = pd.period_range("1959Q1", periods=len(macro), freq="Q")
growth = 100 * np.log(macro[["realgdp", "realinv"]]).diff().dropna()
blocks = tsboot.Residual(innovations=tsboot.MovingBlock())

figure = plt.figure(figsize=(12, 11), layout="constrained")
panels = figure.subfigures(3, 2).ravel()
tsboot.bootstrap(nile, rng=0).plot(panels[0].subplots())
tsboot.bootstrap_fit(smf.ols("infl ~ unemp + tbilrate", macro).fit(), rng=0).plot(
    panels[1].subplots()
)
tsboot.block_length(nile).plot(panels[2].subplots())
tsboot.exact(nile[:11], "var").plot(panels[3].subplots())
tsboot.forecast(sm.tsa.AutoReg(growth.realgdp, 2).fit(), 12, scheme=blocks, rng=0).plot(
    panels[4].subplots()
)
tsboot.irf(sm.tsa.VAR(growth).fit(2), 10, scheme=blocks, rng=0).plot(
    panels[5].subplots(2, 2, sharex=True)
)

if len(sys.argv) > 1:
    figure.savefig(sys.argv[1], dpi=80)
else:
    plt.show()
