"""The main job, on data that statsmodels ships."""

import pandas as pd
import statsmodels.api as sm
import statsmodels.formula.api as smf
import tsboot


def co2_with_its_gaps():
    weekly_change = sm.datasets.co2.load_pandas().data.co2.diff()
    print(f"The mean weekly change in CO2 (ppm); {weekly_change.isna().sum()} changes are missing")
    result = tsboot.bootstrap(weekly_change, missing="drop", rng=0)
    print(result.summary(), repr(result.describe()), sep="\n\n", end="\n\n")


def phillips_curve():
    macro = sm.datasets.macrodata.load_pandas().data
    model = smf.ols("infl ~ unemp", macro)
    fits = {
        "classical": model.fit(),
        "Newey-West": model.fit(cov_type="HAC", cov_kwds={"maxlags": 7}),
        "EWC": tsboot.bootstrap_fit(model.fit(), variance="ewc", rng=0),
        "tsboot": tsboot.bootstrap_fit(model.fit(), rng=0),
    }
    rows = {
        name: [fit.params.unemp, fit.bse.unemp, *fit.conf_int().loc["unemp"]]
        for name, fit in fits.items()
    }
    print("The slope of the Phillips curve, infl ~ unemp")
    print(pd.DataFrame(rows, ["coef", "std err", "lower", "upper"]).T.round(3), end="\n\n")
    print(fits["tsboot"].summary(), repr(fits["tsboot"].describe()), sep="\n\n")


if __name__ == "__main__":
    co2_with_its_gaps()
    phillips_curve()
