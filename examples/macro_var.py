"""A VAR of US growth rates: how investment responds to a shock to output."""

import numpy as np
import pandas as pd
import statsmodels.api as sm
import tsboot

macro = sm.datasets.macrodata.load_pandas().data
macro.index = pd.period_range("1959Q1", periods=len(macro), freq="Q")
growth = 100 * np.log(macro[["realgdp", "realcons", "realinv"]]).diff().dropna()
fit = sm.tsa.VAR(growth).fit(2)

# Volatility fell in the 1980s. Blocks of residuals keep that; independent draws would not.
scheme = tsboot.Residual(innovations=tsboot.MovingBlock(16))
responses = tsboot.irf(fit, 8, cumulative=True, scheme=scheme, rng=0)

investment, output = fit.names.index("realinv"), fit.names.index("realgdp")
table = pd.DataFrame(
    np.column_stack(
        [
            responses.estimate[:, investment, output],
            responses.bias_corrected[:, investment, output],
            responses.conf_int()[:, investment, output],
            responses.conf_int(simultaneous=True)[:, investment, output],
        ]
    ),
    columns=["response", "corrected", "lower", "upper", "joint lower", "joint upper"],
)
print(f"Level of investment (%) after a shock to output, with 95% bands\n{responses.scheme}")
print(table.rename_axis("quarter").round(2), end="\n\n")

coefficients = tsboot.bootstrap_fit(fit, scheme=scheme, rng=0)
test = coefficients.wald_test("L1.realcons:realinv = 0, L2.realcons:realinv = 0")
print(f"Consumption does not Granger-cause investment: p = {test.pvalue:.4f}")
