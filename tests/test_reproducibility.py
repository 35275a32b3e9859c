"""Replicate b is a pure function of the seed and b."""

import multiprocessing
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import tsboot
from numpy.testing import assert_array_equal
from simulation import ar1

pytestmark = pytest.mark.filterwarnings("ignore::tsboot.BootstrapWarning")

X = ar1(700, columns=2)
SCHEMES = [
    tsboot.IID(),
    tsboot.MovingBlock(9),
    tsboot.StationaryBlock(),
    tsboot.TaperedBlock(),
    tsboot.Wild("webb"),
    tsboot.DependentWild(),
    tsboot.DependentWild(kernel="parzen"),
    tsboot.Sieve(),
    tsboot.Residual(2, tsboot.MovingBlock(5)),
]


def replicates(scheme=None, statistic="mean", count=1003, **options):
    return tsboot.bootstrap(
        X, statistic, scheme=scheme, n_resamples=count, **{"rng": 0} | options
    ).replicates


@pytest.mark.parametrize("scheme", SCHEMES, ids=str)
@pytest.mark.parametrize("statistic", ["mean", "corr", "median"])
def test_threads_and_run_length_change_nothing(scheme, statistic):
    one = replicates(scheme, statistic, n_jobs=1)
    for threads in (2, 5):
        assert_array_equal(replicates(scheme, statistic, n_jobs=threads), one)
    assert_array_equal(replicates(scheme, statistic, count=13), one[:13])


def test_every_form_of_rng():
    state = np.random.get_state()[1].copy()  # noqa: NPY002
    expected = replicates(rng=7)
    assert len(np.unique(expected[:, 0])) == len(expected)
    for rng in (np.int64(7), np.random.default_rng(7), np.random.SeedSequence(7)):
        assert_array_equal(replicates(rng=rng), expected)
    generator = np.random.default_rng(7)
    assert not np.array_equal(replicates(rng=generator), replicates(rng=generator))
    unseeded = tsboot.bootstrap(X, n_resamples=1003)
    assert_array_equal(replicates(rng=unseeded.seed), unseeded.replicates)
    assert_array_equal(np.random.get_state()[1], state)  # noqa: NPY002


def test_indices_resamples_and_the_iterator_agree():
    scheme, options = tsboot.StationaryBlock(4), {"n_resamples": 5, "rng": 3}
    expected = X[tsboot.indices(len(X), scheme, **options)]
    assert_array_equal(tsboot.resample(X, scheme, **options), expected)
    assert_array_equal(list(tsboot.iter_resamples(X, scheme, **options)), expected)


DIGEST = """
import hashlib, numpy as np, tsboot
from statsmodels.discrete.discrete_model import Logit
from statsmodels.tsa.vector_ar.var_model import VAR
x = np.random.default_rng(0).standard_normal(1501)
parts = [tsboot.multipliers(301, tsboot.Wild(d), n_resamples=9, rng=0)
         for d in ("normal", "rademacher", "mammen", "webb")]
for s in (tsboot.IID(), tsboot.MovingBlock(7), tsboot.StationaryBlock(7.5), tsboot.TaperedBlock(7),
          tsboot.DependentWild(7), tsboot.Residual(2)):
    parts.append(tsboot.resample(x, s, n_resamples=9, rng=0))
    parts += [tsboot.bootstrap(x, name, scheme=s, n_resamples=99, rng=0).replicates
              for name in ("mean", "kurtosis")]
wide = np.random.default_rng(1).standard_normal((150, 21))
var = VAR(wide[:, :3]).fit(2)
few = {"n_resamples": 39, "rng": 0}
results = [
    tsboot.bootstrap(wide, **few), tsboot.bootstrap(x, scheme=tsboot.Garch(), **few),
    tsboot.irf(var, 3, proxy=wide[:, 0], **few), tsboot.granger_test(var, 0, **few),
    tsboot.local_projection(wide[:, :2], 2, lags=1, **few), tsboot.break_test(x, **few),
    tsboot.unit_root_test(x.cumsum(), **few), tsboot.rank_test(wide[:, :3], **few),
    tsboot.model_confidence_set(wide, **few),
    tsboot.bootstrap_fit(Logit(x > 0, x[::-1]).fit(disp=0), scheme=tsboot.IID(), **few),
]
parts += [results[0].conf_int(), *(np.ascontiguousarray(each.replicates) for each in results)]
print(tsboot._kernels.vector_paths()[0], hashlib.sha256(b"".join(map(bytes, parts))).hexdigest())
"""


def digest(path):
    environment = os.environ | {"TSBOOT_PORTABLE": path}
    return subprocess.check_output(
        [sys.executable, "-W", "ignore", "-c", DIGEST], env=environment, text=True
    ).split()


def test_every_vector_path_gives_the_portable_one_s_bits():
    """The summary of the run names the paths."""
    name, expected = digest("1")
    assert name == "portable"
    for path in tsboot._kernels.vector_paths()[1][1:]:
        assert digest(path) == [path, expected]


def test_python_threads_do_not_disturb_one_another():
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(replicates, SCHEMES))
    for scheme, result in zip(SCHEMES, together, strict=True):
        assert_array_equal(result, replicates(scheme))


def test_python_threads_draw_at_the_same_time():
    meeting = threading.Barrier(2, timeout=20)

    def arrivals(_):
        def mean(stack):
            # Only the replicates come several at a time.
            if len(stack) > 1 and not met:
                met.append(meeting.wait())
            return stack.mean(axis=1)

        met, options = [], {"scheme": tsboot.IID(), "n_resamples": 99, "rng": 0}
        tsboot.bootstrap(X[:50, 0], mean, vectorized=True, **options)
        return met

    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(arrivals, range(2))) == [[0], [1]]


def on_three_threads():
    return np.array(replicates(tsboot.IID(), n_jobs=3))


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_a_forked_child_can_use_threads():
    expected = on_three_threads()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert_array_equal(pool.apply_async(on_three_threads).get(timeout=60), expected)
