"""The default interval of each supported class of fit that no other study simulates."""

import warnings
from functools import partial

import numpy as np
import statsmodels.api as sm
import tsboot
from designs import arma
from report import on_every_core, run_studies, table
from scipy import special, stats
from series_coverage import counted
from statsmodels.base.model import GenericLikelihoodModel
from statsmodels.discrete import count_model, truncated_model
from statsmodels.distributions.discrete import genpoisson_p
from statsmodels.miscmodels.ordinal_model import OrderedModel
from statsmodels.othermod.betareg import BetaModel

ROWS, SLOPE, RESAMPLES = 300, 0.4, 39
DEPENDENT = arma([0.5])


class Logistic(GenericLikelihoodModel):
    def loglikeobs(self, params):
        return stats.logistic.logpdf(self.endog - self.exog @ params)


def linear(law):
    return lambda u, index: index + law.ppf(u)


def poisson(u, index):
    return stats.poisson.ppf(u, np.exp(index))


def overdispersed(u, index):
    return stats.nbinom.ppf(u, 2, 2 / (2 + np.exp(index)))


def generalized(u, index):
    masses = genpoisson_p.pmf(np.arange(120), np.exp(index)[:, None], 0.5, 1)
    return (u[:, None] > masses.cumsum(axis=1)).sum(axis=1)


def inflated(counts):
    return lambda u, index: np.where(u < 0.3, 0, counts((u - 0.3).clip(1e-9) / 0.7, index))


def truncated(counts, at_zero):
    return lambda u, index: counts(at_zero(index) + u * (1 - at_zero(index)), index)


def multinomial(u, index):
    odds = np.c_[np.ones(len(u)), np.exp(index), np.ones(len(u))]
    return (u[:, None] * odds.sum(axis=1, keepdims=True) > odds.cumsum(axis=1)).sum(axis=1)


def ordered(y, x):
    return OrderedModel(y, x[:, 1:])


def share(u, index):
    return stats.beta.ppf(u, 8 * special.expit(index), 8 * special.expit(-index))


# The model, its response from dependent uniforms, and the slope's place among the parameters.
CLASSES = {
    "WLS": (lambda y, x: sm.WLS(y, x, 1 / (1 + x[:, 1] ** 2)), linear(stats.norm), 1),
    "GLS": (lambda y, x: sm.GLS(y, x, 1 + x[:, 1] ** 2), linear(stats.norm), 1),
    "GLSAR": (lambda y, x: sm.GLSAR(y, x, np.array([0.3])), linear(stats.norm), 1),
    "RLM": (sm.RLM, linear(stats.t(3)), 1),
    "GLM": (
        partial(sm.GLM, family=sm.families.Gamma(sm.families.links.Log())),
        lambda u, index: np.exp(index) * stats.gamma.ppf(u, 3) / 3,
        1,
    ),
    "Probit": (sm.Probit, lambda u, index: 1.0 * (u < stats.norm.cdf(index)), 1),
    "NegativeBinomial": (sm.NegativeBinomial, overdispersed, 1),
    "NegativeBinomialP": (sm.NegativeBinomialP, overdispersed, 1),
    "GeneralizedPoisson": (sm.GeneralizedPoisson, generalized, 1),
    "ZeroInflatedPoisson": (count_model.ZeroInflatedPoisson, inflated(poisson), 2),
    "ZeroInflatedNegativeBinomialP": (
        count_model.ZeroInflatedNegativeBinomialP,
        inflated(overdispersed),
        2,
    ),
    "ZeroInflatedGeneralizedPoisson": (
        partial(count_model.ZeroInflatedGeneralizedPoisson, p=1),
        inflated(generalized),
        2,
    ),
    "TruncatedLFPoisson": (
        truncated_model.TruncatedLFPoisson,
        truncated(poisson, lambda index: np.exp(-np.exp(index))),
        1,
    ),
    "TruncatedLFNegativeBinomialP": (
        truncated_model.TruncatedLFNegativeBinomialP,
        truncated(overdispersed, lambda index: (2 / (2 + np.exp(index))) ** 2),
        1,
    ),
    "MNLogit": (sm.MNLogit, multinomial, 2),
    "OrderedModel": (
        ordered,
        lambda u, index: np.digitize(index + stats.norm.ppf(u), [0.5, 1.5]),
        0,
    ),
    "BetaModel": (BetaModel, share, 1),
    "GenericLikelihoodModel": (Logistic, linear(stats.logistic), 1),
}
BY_BFGS = ("Zero", "Truncated", "Ordered", "Generic", "Negative", "Generalized", "Beta")


def standard(rng: np.random.Generator) -> np.ndarray:
    return DEPENDENT(rng, ROWS) * np.sqrt(0.75)


def row(name: str, count: int) -> list[object]:
    warnings.simplefilter("ignore")
    (model, response, place), rng = CLASSES[name], np.random.default_rng(0)
    options = {"method": "bfgs", "maxiter": 500} if name.startswith(BY_BFGS) else {}
    held, own, refused = [], [], 0
    for seed in range(count):
        x = sm.add_constant(standard(rng))
        y = response(stats.norm.cdf(standard(rng)), 1 + SLOPE * x[:, 1])
        fit = model(y, x).fit(
            **options, **({} if name.endswith(("LS", "LM", "AR")) else {"disp": 0})
        )
        try:
            result = tsboot.bootstrap_fit(
                fit,
                scheme=tsboot.DependentWild(),
                variance="averaged",
                n_resamples=RESAMPLES,
                rng=seed,
                n_jobs=1,
            )
        except tsboot.BootstrapError:
            refused += 1
            continue
        lower, upper = np.reshape(result.conf_int(), (-1, 2))[place]
        held.append(lower <= SLOPE <= upper)
        own.append(abs(np.ravel(fit.params)[place] - SLOPE) <= 1.96 * np.ravel(fit.bse)[place])
    return [f"`{name}`", *(f"{100 * np.mean(each):.1f}" for each in (held, own)), refused]


def classes(count: int) -> str:
    rows = on_every_core(partial(row, count=count), list(CLASSES))
    return f"{table(['class', 'tsboot', 'statsmodels', 'refused'], rows)}\n\n{counted(count, 95)}."


if __name__ == "__main__":
    run_studies({"classes": classes}, 300, RESAMPLES)
