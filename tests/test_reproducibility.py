"""Replicate b is a pure function of the seed and b."""

import multiprocessing
import os
import subprocess
import sys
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
x = np.random.default_rng(0).standard_normal(1501)
parts = [tsboot.multipliers(301, tsboot.Wild(d), n_resamples=9, rng=0)
         for d in ("normal", "rademacher", "mammen", "webb")]
for s in (tsboot.IID(), tsboot.MovingBlock(7), tsboot.StationaryBlock(7.5), tsboot.TaperedBlock(7),
          tsboot.DependentWild(7), tsboot.Residual(2)):
    parts.append(tsboot.resample(x, s, n_resamples=9, rng=0))
    parts += [tsboot.bootstrap(x, name, scheme=s, n_resamples=99, rng=0).replicates
              for name in ("mean", "kurtosis")]
print(tsboot._kernels.is_portable(), hashlib.sha256(b"".join(map(bytes, parts))).hexdigest())
"""


def test_the_portable_path_gives_the_same_bits():
    vector, portable = (
        subprocess.check_output(
            [sys.executable, "-c", DIGEST], env=os.environ | {"TSBOOT_PORTABLE": flag}, text=True
        ).split()
        for flag in "01"
    )
    assert portable[0] == "True"
    assert vector[1] == portable[1]


def test_python_threads_do_not_disturb_one_another():
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(replicates, SCHEMES))
    for scheme, result in zip(SCHEMES, together, strict=True):
        assert_array_equal(result, replicates(scheme))


def on_three_threads():
    return np.array(replicates(tsboot.IID(), n_jobs=3))


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_a_forked_child_can_use_threads():
    expected = on_three_threads()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert_array_equal(pool.apply_async(on_three_threads).get(timeout=60), expected)
