"""Progress, interruption, memory limits, processes and clusters."""

import io
import operator
import os
import signal
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import joblib
import numpy as np
import pytest
import statsmodels.api as sm
import tsboot
from distributed import Client, LocalCluster
from numpy.testing import assert_array_equal
from simulation import ar1
from tsboot._base.quiet import quietly
from tsboot._running import progress, runner

X = ar1(300)
OPTIONS = {"scheme": tsboot.MovingBlock(6), "n_resamples": 320, "rng": 0}
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux signals and limits")


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "wanted", "patience", "shown"),
    [
        (Terminal, None, 0, True),
        (Terminal, None, 1e9, False),
        (Terminal, False, 0, False),
        (io.StringIO, None, 0, False),
        (io.StringIO, True, 1e9, True),
    ],
)
def test_when_the_progress_bar_appears(monkeypatch, stream, wanted, patience, shown):
    monkeypatch.setattr(sys, "stderr", stream())
    monkeypatch.setattr(progress, "_PATIENCE_SECONDS", patience)
    tsboot.bootstrap(X, progress=wanted, **OPTIONS)
    assert ("tsboot" in sys.stderr.getvalue()) == shown


@linux_only
@pytest.mark.parametrize(
    "endless",
    [
        lambda: tsboot.bootstrap(ar1(10**6), scheme=tsboot.IID(), n_resamples=10**6, rng=0),
        lambda: tsboot.exact(ar1(22), max_resamples=10**13),
    ],
    ids=["bootstrap", "exact"],
)
def test_ctrl_c_stops_a_kernel_and_leaves_the_interpreter_usable(endless):
    expected = tsboot.bootstrap(X, **OPTIONS).replicates
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT))
    try:
        timer.start()
        with pytest.raises(KeyboardInterrupt):
            endless()
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)
    assert_array_equal(tsboot.bootstrap(X, **OPTIONS).replicates, expected)


UNDER_A_CAP = """
import resource, numpy as np, psutil, tsboot
x = np.random.default_rng(0).standard_normal(100_000)
tsboot.bootstrap(x, n_resamples=99).conf_int()
cap = psutil.Process().memory_info().vms + 400_000_000
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
for too_large in (
    lambda: tsboot.resample(x, n_resamples=1000),
    lambda: tsboot.bootstrap(x, n_resamples=10**8),
    lambda: tsboot.bootstrap(x.reshape(100, 1000), "corr"),
    lambda: tsboot.bootstrap(x, scheme=tsboot.DependentWild(9e4, "quadratic-spectral")),
    lambda: tsboot.bootstrap(np.zeros(2 * 10**7), "median"),
):
    try:
        too_large()
    except tsboot.BootstrapError as error:
        print(error)
print(tsboot.bootstrap(x, n_resamples=2000).replicates.shape)
"""


@linux_only
def test_under_a_memory_cap_large_jobs_are_refused_and_others_run():
    *refusals, shape = subprocess.check_output(
        [sys.executable, "-c", UNDER_A_CAP], text=True
    ).splitlines()
    assert len(refusals) == 5
    assert all("of memory" in line and "is available; " in line for line in refusals)
    assert shape == "(2000,)"


@pytest.mark.filterwarnings("ignore::tsboot.BootstrapWarning")
def test_n_jobs_runs_a_function_in_other_processes():
    result = tsboot.bootstrap(
        X, lambda v: [v.mean(), os.getpid() + v.mean() / 1000], n_jobs=2, **OPTIONS
    )
    assert_array_equal(
        result.replicates[:, 0], tsboot.bootstrap(X, lambda v: v.mean(), **OPTIONS).replicates
    )
    assert os.getpid() not in result.replicates[:, 1].round()


@pytest.fixture(scope="module")
def client():
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**options) as cluster, Client(cluster) as connected:
        yield connected


@pytest.mark.parametrize(
    "call",
    [
        lambda: tsboot.bootstrap(X, "median", **OPTIONS),
        lambda: tsboot.bootstrap(X, scheme=tsboot.DependentWild(), n_resamples=99, rng=0),
        lambda: tsboot.bootstrap_fit(sm.tsa.AutoReg(X, 2).fit(), n_resamples=99, rng=0),
    ],
    ids=["rows", "weights", "refits"],
)
def test_compiled_replicates_on_a_cluster_equal_the_local_ones(client, call, monkeypatch):
    expected = call().replicates
    monkeypatch.delattr(runner.Runner, "in_ranges")
    with joblib.parallel_config(backend="dask"):
        assert_array_equal(call().replicates, expected)


def test_the_data_are_sent_once(client):
    class Counted:
        sent = []  # noqa: RUF012

        def __call__(self, v):
            return v.mean()

        def __reduce__(self):
            self.sent.append(1)
            return operator.methodcaller, ("mean",)

    with joblib.parallel_config(backend="dask"):
        tsboot.bootstrap(X, Counted(), **OPTIONS)
    assert len(Counted.sent) == 1


@linux_only
def test_a_worker_stopped_mid_run_changes_nothing(client, tmp_path):
    victim, marker = min(client.run(os.getpid).values()), tmp_path / "stopped"

    def mean_or_stop(v):
        time.sleep(0.002)
        if os.getpid() == victim:
            marker.touch()
            os.kill(victim, signal.SIGKILL)
        return np.mean(v)

    with joblib.parallel_config(backend="dask"):
        result = tsboot.bootstrap(X, mean_or_stop, **OPTIONS)
    assert marker.exists()
    assert_array_equal(
        result.replicates, tsboot.bootstrap(X, lambda v: np.mean(v), **OPTIONS).replicates
    )


def test_calls_inside_dask_tasks_finish_though_they_fill_every_worker(client):
    def task(seed):
        with joblib.parallel_config(backend="dask"):
            return tsboot.bootstrap(X, lambda v: v.mean(), **OPTIONS | {"rng": seed}, n_jobs=2).se

    errors = [future.result(timeout=60) for future in client.map(task, range(4))]
    assert errors[0] == pytest.approx(tsboot.bootstrap(X, **OPTIONS).se)


def test_cores_are_counted_by_joblib(monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    monkeypatch.setattr(runner, "_cores_in", runner._cores_in.__wrapped__)
    assert runner.Runner().threads == runner.Runner.of(-1, None).threads == 1


def test_threads_leave_the_warning_filters_alone():
    fit = sm.tsa.SARIMAX(X[:40], enforce_stationarity=False).fit(disp=False)
    tsboot.bootstrap_fit(fit, n_resamples=2, rng=0)
    before = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda k: tsboot.bootstrap_fit(fit, n_resamples=3 + k, rng=0), range(6)))
    assert warnings.filters == before


def test_a_quiet_refit_hides_no_other_thread_s_warning():
    with warnings.catch_warnings(record=True) as caught, ThreadPoolExecutor(1) as pool:
        warnings.simplefilter("always")
        with quietly():
            warnings.warn("ours", stacklevel=1)
            pool.submit(warnings.warn, "theirs").result()
    assert [str(each.message) for each in caught] == ["theirs"]
