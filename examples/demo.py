"""The main job, on data that statsmodels ships."""

import pandas as pd
import statsmodels.api as sm
import statsmodels.formula.api as smf
import tsboot


def phillips_curve():
    macro = sm.datasets.macrodata.load_pandas().data
    model = smf.ols("infl ~ unemp", macro)
    fits = {
        "classical": model.fit(),
        "Newey-West": model.fit(cov_type="HAC", cov_kwds={"maxlags": 7}),
        "bootstrap": tsboot.bootstrap_fit(model.fit(), rng=0),
    }
    rows = {
        name: [fit.params.unemp, fit.bse.unemp, *fit.conf_int().loc["unemp"]]
        for name, fit in fits.items()
    }
    print("The slope of the Phillips curve, infl ~ unemp")
    print(pd.DataFrame(rows, ["coef", "std err", "lower", "upper"]).T.round(3), end="\n\n")
    print(fits["bootstrap"].summary(), end="\n\n")


def nile_under_each_scheme():
    flow = sm.datasets.nile.load_pandas().data.volume
    schemes = [
        tsboot.IID(),
        tsboot.Wild(),
        tsboot.MovingBlock(),
        tsboot.CircularBlock(),
        tsboot.NonOverlappingBlock(),
        tsboot.StationaryBlock(),
        tsboot.TaperedBlock(),
        tsboot.DependentWild(),
        tsboot.Sieve(),
    ]
    results = [tsboot.bootstrap(flow, scheme=scheme, rng=0) for scheme in schemes]
    rows = {str(r.scheme): [r.estimate, r.se, *r.conf_int(method="percentile")] for r in results}
    print("The mean flow of the Nile, with percentile intervals; the first two ignore dependence")
    print(pd.DataFrame(rows, ["mean", "std err", "lower", "upper"]).T.round(1), end="\n\n")


def co2_with_its_gaps():
    weekly_change = sm.datasets.co2.load_pandas().data.co2.diff()
    print(f"The mean weekly change in CO2 (ppm); {weekly_change.isna().sum()} changes are missing")
    print(tsboot.bootstrap(weekly_change, missing="drop", rng=0).summary())


if __name__ == "__main__":
    phillips_curve()
    nile_under_each_scheme()
    co2_with_its_gaps()
