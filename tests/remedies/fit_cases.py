"""Messages about fitted models."""

import numpy as np
import pandas as pd
import statsmodels.api as sm
import tsboot as tb
from arch import arch_model
from arch.data import sp500
from arch.univariate import GARCH, ARCHInMean
from remedy import (
    DATED,
    FEW,
    HOLED,
    MONTHS,
    PAIR,
    WALK,
    N,
    X,
    Y,
    Z,
    ahead,
    arima,
    autoreg,
    case,
    fit,
    of_fit,
    ols,
    sarimax,
    swap,
)
from simulation import ar1
from statsmodels.datasets import elec_equip
from statsmodels.sandbox.regression.gmm import IV2SLS

GROUPS = np.arange(N) % 8
MIXED = pd.Series(HOLED, MONTHS).sample(frac=1, random_state=0)
FAR = DATED.drop(MONTHS[40:60])
STICKY = ar1(600, 0.7)
CLUSTERED = ar1(600, 0) * np.exp(ar1(600, 0.95, 1) / 4)
EQUIPMENT = elec_equip.load().data.iloc[:48, 0]
SEASONS = {"order": (1, 1, 1), "seasonal_order": (1, 1, 1, 12)}
FREE = {"enforce_stationarity": False, "enforce_invertibility": False}
WITH_EXOG = autoreg(DATED[:-2], exog=pd.Series(Z, MONTHS)[:-2])
WILD, SCORES = {"scheme": tb.Residual(innovations=tb.Wild())}, {"scheme": tb.DependentWild()}
IN_BLOCKS = {"scheme": tb.Residual(innovations=tb.MovingBlock())}
MANY = ols(Y, sm.add_constant(ar1(N, columns=9, seed=3)))


def counts(design):
    return lambda: sm.GLM((DATES >= 3) * (3 * Y).round() ** 2, design, sm.families.Poisson()).fit()


def scoreless():
    result = sm.NegativeBinomial(np.abs(3 * Y).round(), X).fit(disp=0)
    result.model.score_obs = None
    return result


def emptied():
    result = ols()()
    result.remove_data()
    return result


def started(model):
    model.initialize_known([5.0], [[0.1]])
    return model.fit(disp=False)


def explosive():
    result = sm.tsa.ARIMA(Y, order=(1, 0, 0)).filter([0, 1.5, 1], cov_type="none")
    result.mlefit = None
    return result


def responses(data=PAIR, method="auto", **options):
    return tb.irf(sm.tsa.VAR(data).fit(0), 2, **FEW, **options).conf_int(method=method)


def joint(constraints, make=MANY, **options):
    return fit(make, **options).wald_test(constraints)


UNITS, DATES = np.divmod(np.arange(N), 20)
TREATED = (UNITS < 3) & (DATES >= 14)
GAPS = Y.reshape(6, 20)[:3].mean(axis=0) - Y.reshape(6, 20)[3:].mean(axis=0)
SHOCKS, OTHER = np.diff(WALK, prepend=0), ar1(400, 0, 5)
AROUND = np.column_stack([np.roll(SHOCKS, lag) for lag in range(-2, 3)])
STEADY = WALK + SHOCKS + OTHER
RETURNS = (OTHER / 3 - SHOCKS)[1:]
WEAK = 0.05 * Z + ar1(N, 0, 6)


def on(y, *columns):
    return ols(y, np.column_stack([np.ones(len(y)), *columns]))


def two_stage(regressor, instruments):
    return lambda: IV2SLS(Y, sm.add_constant(regressor), instruments).fit()


def predict(make=lambda: sm.OLS(Y, X).fit(), statistic=None, exog=None, obs=False):
    return fit(make, statistic).get_prediction(exog).conf_int(obs)


DAILY = 100 * sp500.load()["Adj Close"].pct_change().dropna()[:1500]
LEVEL = 100 * (1 + DAILY / 100).cumprod()


def garch(returns=DAILY, iterations=100, **options):
    return lambda: arch_model(returns, **options).fit(disp="off", options={"maxiter": iterations})


def risk(make=lambda: arch_model(DAILY).fit(disp="off"), level=0.01):
    return tb.risk_forecast(make(), level, **FEW)


CASES = [
    of_fit("no estimated parameters", lambda: arch_model(DAILY), garch()),
    of_fit(
        "one of the means", lambda: ARCHInMean(DAILY, volatility=GARCH()).fit(disp="off"), garch()
    ),
    of_fit("as prices do", garch(LEVEL), garch(100 * LEVEL.pct_change().dropna()), n_resamples=39),
    of_fit("at a boundary", garch(q=3), garch()),
    of_fit(
        "stopped short",
        garch(DAILY / 100, dist="t"),
        garch(DAILY / 100, dist="t", rescale=True),
        garch(dist="t"),
    ),
    of_fit(
        "unreliable on data of this size",
        garch(DAILY[:400] / 5, dist="ged", rescale=False),
        garch(DAILY[:400] / 5, dist="ged", rescale=True),
        n_resamples=39,
    ),
    of_fit("did not converge", garch(iterations=2), garch()),
    of_fit("still cluster", garch(vol="ARCH"), garch(o=1)),
    case("cannot draw a volatility", fit, {"make": garch()} | WILD, IN_BLOCKS, {"scheme": None}),
    case("pass level=0.01", risk, {"level": 0.99}, {"level": 0.01}),
    case("cannot show a tail", risk, {"level": 1e-4}, {"level": 0.0027}),
    case("takes a fit of the arch", risk, {"make": autoreg()}, {"make": garch()}),
    of_fit("a spurious", on(OTHER.cumsum(), WALK), on(OTHER, SHOCKS)),
    of_fit("leads and lags", on(STEADY, WALK), on(STEADY, WALK, AROUND)),
    of_fit("a lagged outcome", on(WALK[1:], WALK[:-1]), autoreg(SHOCKS)),
    of_fit("may be a random walk", on(WALK, np.arange(400)), ols(SHOCKS, np.ones(400))),
    of_fit("fewer instruments", two_stage(Z, Z[:, None]), two_stage(Z, X)),
    of_fit("instruments are weak", two_stage(WEAK, X), ols()),
    case(
        "persistent predictor",
        fit,
        {"make": on(RETURNS, WALK[:-1])},
        {"make": lambda: sm.tsa.VAR(np.c_[RETURNS, WALK[1:]]).fit(1), "bias_correct": True},
    ),
    case(
        "switches on",
        fit,
        {"make": on(Y, UNITS < 3, DATES >= 14, TREATED), "times": DATES},
        {"make": on(GAPS, DATES[:20] >= 14), "times": None},
    ),
    case(
        "add unit effects",
        fit,
        {"make": on(Y + UNITS, Z), "times": DATES},
        {"make": on(Y + UNITS, Z, np.eye(6)[UNITS, 1:])},
    ),
    case(
        "Add date effects",
        fit,
        {"make": on(np.repeat(WALK[:200], 2) + OTHER, SHOCKS), "times": np.arange(400) // 2},
        {"make": on(np.repeat(SHOCKS[:200], 2) + OTHER, SHOCKS)},
    ),
    of_fit("separates the outcomes", counts(np.c_[X, DATES < 3]), counts(X)),
    case("at least 3 dates", fit, {"times": DATES % 2}, {"times": DATES}),
    case("rows of one date", fit, {"make": ols(pd.Series(Y, MONTHS[DATES]))}, {"times": "index"}),
    swap(
        "no score for each row",
        lambda call: call(),
        lambda: fit(scoreless),
        lambda: tb.bootstrap(PAIR, np.std, **FEW),
    ),
    case("cannot read exog", predict, {"exog": [[1, 2, 3]]}, {"exog": [[1, 2]]}),
    case(
        "leave obs out", predict, {"make": lambda: sm.GLM(Y, X).fit(), "obs": True}, {"obs": False}
    ),
    swap("call tsboot.forecast", lambda call: call(autoreg()), predict, ahead),
    swap(
        "one linear predictor",
        lambda call: call(statistic=lambda params: X[:2] @ params),
        predict,
        fit,
    ),
    of_fit(r"call \.fit", lambda: sm.OLS(Y, X), ols()),
    of_fit("remove_data", emptied, ols()),
    of_fit("no finite parameters", ols(HOLED), lambda: sm.OLS(HOLED, X, missing="drop").fit()),
    of_fit("several responses", ols(PAIR), ols()),
    of_fit("collinear", ols(Y, np.c_[X, Z]), ols()),
    of_fit("drop some", ols(Y[:2], X[:2]), ols(Y[:3], X[:3, 0])),
    of_fit("call fit", lambda: sm.OLS(Y, X).fit_regularized(alpha=0.5, L1_wt=0), ols()),
    of_fit(
        "Raise max_iter",
        lambda: sm.QuantReg(Y, X).fit(0.1, max_iter=1),
        lambda: sm.QuantReg(Y, X).fit(0.1, max_iter=5000),
    ),
    of_fit("nearer 0.5", lambda: sm.QuantReg(Y, X).fit(0.005), lambda: sm.QuantReg(Y, X).fit(0.2)),
    of_fit(
        "passes through",
        lambda: sm.QuantReg(np.maximum(Y, 0.3) - 0.3, X).fit(0.55),
        lambda: sm.QuantReg(np.maximum(Y, 0.3) - 0.3, X).fit(0.85),
        ols(np.maximum(Y, 0.3) - 0.3),
    ),
    of_fit(
        "var_weights says so",
        lambda: sm.GLM(Y, X, freq_weights=1 + GROUPS).fit(),
        lambda: sm.GLM(Y, X, var_weights=1 + GROUPS).fit(),
    ),
    of_fit("sort the data by date", autoreg(DATED[::-1]), autoreg(DATED)),
    of_fit(
        "refit=True",
        lambda: arima(Y[:60])().append(Y[60:]),
        lambda: arima(Y[:60])().append(Y[60:], refit=True),
    ),
    of_fit("mle_regression=True", sarimax(exog=Z, mle_regression=False), sarimax(exog=Z)),
    of_fit("breaks down", explosive, arima()),
    of_fit("lower the order", arima(Y[:4], (2, 1, 1)), arima(Y[:4], (0, 1, 0))),
    of_fit(
        "initialization=",
        lambda: started(sm.tsa.SARIMAX(Y)),
        sarimax(initialization="approximate_diffuse"),
        **SCORES,
    ),
    of_fit(
        "Centre the data",
        lambda: sm.tsa.SARIMAX(STICKY).fit([0.3, 1.0], method="nm", maxiter=1, disp=False),
        sarimax(STICKY),
    ),
    of_fit(
        "lacks a constant",
        arima(np.cumsum(1 + Y), (0, 1, 0)),
        arima(np.cumsum(1 + Y), (0, 1, 0), trend="t"),
    ),
    of_fit("Difference the series", autoreg(WALK), autoreg(np.diff(WALK))),
    of_fit("over-differenced", arima(ar1(N, 0), (0, 1, 1)), arima(ar1(N, 0), (0, 0, 1))),
    of_fit("dropped missing rows", autoreg(HOLED, missing="drop"), arima(HOLED), **SCORES),
    of_fit("long holes", autoreg(FAR), arima(FAR.asfreq("MS")), **SCORES),
    of_fit(
        "reach across it",
        autoreg(DATED.drop(MONTHS[9])),
        arima(DATED.drop(MONTHS[9]).asfreq("MS")),
        **SCORES,
    ),
    swap(
        "enforce_stationarity",
        lambda make: ahead(make, n_resamples=4),
        sarimax(EQUIPMENT, **SEASONS, **FREE),
        sarimax(EQUIPMENT, **SEASONS),
    ),
    case(
        "dropped rows and is not",
        fit,
        {"make": lambda: sm.OLS(MIXED, MIXED * 0 + 1, missing="drop").fit()},
        {"times": "index"},
    ),
    case(
        "no additive shocks",
        fit,
        {"make": lambda: sm.GLM(Y, X).fit(), "scheme": tb.Sieve()},
        SCORES,
        {"scheme": tb.CircularBlock()},
    ),
    case(
        "breaks the recursion",
        fit,
        {"make": arima(), "scheme": tb.MovingBlock()},
        IN_BLOCKS,
        SCORES,
    ),
    case(
        "no observed regressors",
        fit,
        {"make": arima(), "scheme": tb.Residual(design="fixed")},
        {"scheme": tb.Residual()},
    ),
    case(
        "a model already",
        fit,
        {"make": autoreg(), "scheme": tb.Sieve()},
        {"scheme": tb.Residual()},
    ),
    case("bias_corrected", fit, {"make": arima(), "bias_correct": True}, {"bias_correct": False}),
    case(
        "function of the parameters",
        fit,
        {"statistic": tb.Wild()},
        {"statistic": None, "scheme": tb.Wild()},
    ),
    case(
        "are autocorrelated",
        fit,
        {"make": autoreg(STICKY, 0)},
        {"make": autoreg(STICKY, 2)},
        SCORES,
    ),
    case("heteroskedasticity", fit, {"make": autoreg(CLUSTERED)}, WILD),
    case("wild innovations", fit, {"make": arima()} | WILD, IN_BLOCKS),
    case(
        "rare dummy does",
        fit,
        {"make": ols(Y, np.c_[X, GROUPS * 0 + np.arange(N) == 5])} | SCORES,
        {"scheme": tb.Residual()},
        {"scheme": tb.Sieve()},
    ),
    case("needs paths", ahead, {"scheme": tb.Wild()}, WILD),
    case("pass exog", ahead, {"make": WITH_EXOG}, {"exog": Z[-2:]}),
    case("leave exog out", ahead, {"exog": Z[-2:]}, {"exog": None}),
    case("finite numbers", ahead, {"make": WITH_EXOG, "exog": [1, np.nan]}, {"exog": Z[-2:]}),
    case(
        "read by position",
        ahead,
        {"make": WITH_EXOG, "exog": DATED[:2]},
        {"exog": DATED[-2:]},
        {"exog": Y[:2]},
    ),
    case("orth=False", responses, {"data": np.c_[Y, Z, Y + Z]}, {"orth": False}, {"data": PAIR}),
    case("of their own", responses, {"method": "studentized"}, {"method": "percentile"}),
    swap("write equations", joint, "x99 = 0", "x1 = 0", np.eye(10)[1:3]),
    swap("remove them", joint, np.nan * np.eye(10)[:2], np.eye(10)[:2]),
    swap("repeat one another", joint, "x1 = 0, 2 * x1 = 0", "x1 = 0"),
    case(
        "Test fewer",
        joint,
        {"constraints": np.eye(10)[1:], "scheme": tb.DependentWild(9)},
        {"constraints": "x1 = 0, x2 = 0"},
    ),
]
