"""Fits the prior of the default interval on random Gaussian designs, and prints it.

A design is an autocovariance. Its cosine coefficients are drawn from their exact law, and the mean
is normal given them, so each sample's chance of being covered is a smooth function of the prior.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.linalg import matmul_toeplitz
from scipy.optimize import minimize
from scipy.signal import lfilter
from scipy.special import logsumexp, ndtr, stdtrit
from tsboot._inference.long_run import SEASON_HINT, Spectrum
from tsboot._inference.spectral_shapes import Belief

DESIGNS, SAMPLES, STEP = 640, 160, 0.01
LENGTHS = [20, 30, 50, 75, 100, 150, 200, 200, 250, 350, 500, 1000, 2000, 3000]
# Where the search starts, and to which it is weakly tied. None stays at zero.
START = {
    "flat": (1.0, 0, None, None, None, None),
    "ar": (3.0, -0.5, 0, None, 3.0, 0),
    "noisy": (1.0, 0, -1, 0, 1.0, 0.5),
    "dip": (5.0, 0, 0.5, 0, None, None),
    "cycle": (10.0, -0.5, 0, 0, None, None),
    "sums": (0.5, 0, None, None, None, None),
    "long": (0.15, 1, None, None, None, None),
    "season": (1.0, 0, 0, 0, None, None),
}
FREE = [(name, i) for name, row in START.items() for i, v in enumerate(row) if v is not None][1:]
POSITIVE = (0, 4)
ORIGIN = np.array([np.log(START[n][i]) if i in POSITIVE else START[n][i] for n, i in FREE] + [0.3])
INVERSE_DOFS = np.linspace(1e-6, 0.5, 200)
LOG_QUANTILES = [np.log(stdtrit(1 / INVERSE_DOFS, p)) for p in (0.9, 0.975, 0.995)]

spectrum_of = cache(Spectrum)


def arma(n, ar=(), ma=()):
    response = lfilter([1, *ma], [1, *(-a for a in ar)], np.eye(1, 1 << 15)[0])
    return np.fft.irfft(np.abs(np.fft.rfft(response, 1 << 16)) ** 2)[:n]


def random_autocovariance(rng):
    n = int(rng.choice(LENGTHS))

    def between(low, high):
        return np.exp(rng.uniform(np.log(low), np.log(max(high, 1.01 * low))))

    def under_noise(memory, height, noise):
        root = np.exp(-1 / memory)
        return arma(n, [root]) * (1 - root) ** 2 * height + arma(n, [noise])

    def cycle(period, damping):
        modulus = np.exp(-2 * np.pi / period * damping)
        return arma(n, [2 * modulus * np.cos(2 * np.pi / period), -(modulus**2)])

    kinds = {"white": 8, "ar": 20, "arma": 13, "ma": 7, "dip": 8, "noisy": 15, "faint": 7}
    kinds |= {"cycle": 11, "slow": 3, "sums": 6}
    kinds |= {"season": 14} if n >= 100 else {}
    kinds |= {"long": 10} if n >= 500 else {}
    match rng.choice(list(kinds), p=np.divide(list(kinds.values()), sum(kinds.values()))):
        case "white":
            return arma(n)
        case "ar":
            return arma(n, [np.exp(-1 / between(0.7, n / 12))])
        case "arma":
            return arma(
                n, [rng.uniform(-0.6, min(0.85, np.exp(-15 / n)))], [rng.uniform(-0.7, 0.9)]
            )
        case "ma":
            return arma(n, ma=[rng.uniform(-0.85, 0.9)])
        case "dip":
            root = rng.uniform(0.2, 0.7)
            return arma(n, [root], [(1 - root) * rng.uniform(0.3, 0.7) - 1])
        case "noisy":
            return under_noise(between(1, n / 20), between(1, 33), rng.choice([0, 0, 0.3]))
        case "faint":
            return under_noise(min(n, 400) / np.pi / rng.uniform(2.5, 6), rng.uniform(2, 6), 0)
        case "cycle":
            return cycle(between(3, n / 5), rng.uniform(0.15, 0.9))
        case "slow":
            return cycle(max(4, n / rng.uniform(4, 8)), rng.uniform(0.5, 1))
        case "sums":
            return arma(n, ma=[1] * int(between(1, n / 14)))
        case "season":
            lag = rng.choice([each for each in (4, 5, 7, 12, 12) if 12 * each <= n])
            return arma(n, [0] * (lag - 1) + [rng.uniform(0.2, 0.8)])
    order, lags = rng.uniform(0.1, 0.35), np.arange(1, n)
    return np.append(1, np.cumprod((lags - 1 + order) / (lags - order)))


@dataclass(frozen=True)
class Design:
    n: int
    moments: np.ndarray
    """(3, samples, shapes): the likelihood times the powers 0 to 2 of the log estimate."""
    centres: np.ndarray
    spread: float
    """The mean's law given the coefficients, in units of its standard deviation."""


def by_shape(spectrum, power):
    """The log estimates and log likelihoods that `Spectrum.posterior` averages over."""
    logs = np.log((power * spectrum.weights) @ spectrum.ratios.T)
    faded, whole = spectrum.determinants.T
    whole = whole - (spectrum.edges[-1] - 1) / 2 * np.log(power @ spectrum.ratios.T)
    names = spectrum.names[spectrum.family_of]
    rivals = [
        logsumexp(whole[:, names == name], axis=1, b=1 / np.sum(names == name))
        for name in set(names) - {"season"}
    ]
    hints = (whole - np.max(rivals, axis=0)[:, None]).clip(-SEASON_HINT, SEASON_HINT)
    return logs, faded - spectrum.dof / 2 * logs + hints * (names == "season")


def draw(autocovariance, rng):
    n = len(autocovariance)
    spectrum = spectrum_of(n)
    count = spectrum.edges[-1] - 1
    basis = np.cos(np.pi / n * np.outer(np.arange(n) + 0.5, [*range(1, count + 1), 0]))
    basis[:, :-1] *= np.sqrt(2)
    covariance = basis.T @ matmul_toeplitz(autocovariance, basis)
    root = np.linalg.cholesky(covariance / covariance[-1, -1])
    drawn = rng.standard_normal((SAMPLES, count)) @ root[:, :-1].T
    logs, log_likelihoods = by_shape(spectrum, spectrum.power(drawn))
    likelihoods = np.exp((log_likelihoods - log_likelihoods.max(axis=1, keepdims=True)).clip(-45))
    moments = np.float32([likelihoods * logs**power for power in range(3)])
    return Design(n, moments, drawn[:, -1:], root[-1, -1])


def prior_at(point):
    rows = {name: [value or 0 for value in row] for name, row in START.items()}
    for (name, i), value in zip(FREE, point, strict=False):
        rows[name][i] = np.exp(value) if i in POSITIVE else value
    return {name: Belief(*row) for name, row in rows.items()}


def measure(designs, points):
    """(5, designs, points): coverage at 80, 95 and 99%, then typical width and standard error."""
    priors, figures = list(map(prior_at, points)), []
    weights = {
        n: np.exp([spectrum_of(n).log_prior(prior).clip(-28) for prior in priors], dtype="f4").T
        for n in {design.n for design in designs}
    }
    for design in designs:
        total, first, second = (design.moments @ weights[design.n]).astype(float)
        centre = first / total
        doubt = np.maximum(second / total - centre**2, 0)
        log_variance, dof = spectrum_of(design.n).student(centre, doubt, points[:, -1])
        reach = np.array([np.interp(1 / dof, INVERSE_DOFS, q) for q in LOG_QUANTILES])
        reach += log_variance / 2
        above, below = ((s * np.exp(reach) - design.centres) / design.spread for s in (1, -1))
        middle = np.argsort(reach[1, :, 0])[SAMPLES * 3 // 10 : SAMPLES * 7 // 10]
        sizes = np.exp([reach[1, middle].mean(axis=0), log_variance[middle].mean(axis=0) / 2])
        figures.append([*100 * (ndtr(above) - ndtr(below)).mean(axis=1), sizes[0] / 1.96, sizes[1]])
    return np.swapaxes(figures, 0, 1)


def loss(designs, points):
    def excess(values, softness):
        return softness * np.logaddexp(0, values / softness)

    at_80, at_95, at_99, width, error = measure(designs, points)
    distances = np.hypot(at_95 - 95, 0.5) + 0.12 * np.hypot(at_80 - 80, 0.5)
    limits = 2.5 * excess(93 - at_95, 0.3) + 0.6 * excess(98.7 - at_99, 0.2)
    limits += 40 * excess(width - 1.21, 0.02) + 15 * excess(0.82 - error, 0.02)
    tie = 0.015 * np.square(points - ORIGIN).sum(axis=1)
    return (distances + limits + 4 * np.log(width)).mean(axis=0) + tie


def main():
    rng = np.random.default_rng(0)
    designs = [draw(random_autocovariance(rng), rng) for _ in range(DESIGNS)]

    def with_gradient(point):
        losses = loss(designs, point + STEP * np.eye(len(point) + 1, len(point), -1))
        return losses[0], (losses[1:] - losses[0]) / STEP

    best = minimize(with_gradient, ORIGIN, jac=True, method="L-BFGS-B", options={"maxfun": 40}).x
    for name, belief in prior_at(best).items():
        print(f'"{name}": Belief({", ".join(f"{value:.2g}" for value in belief)}),')
    print(f"DOUBT_SHARE = {best[-1]:.2g}")


if __name__ == "__main__":
    main()
