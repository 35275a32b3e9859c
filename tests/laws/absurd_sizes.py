"""Gives each size of each public call an absurd value, in a process of 4 GB."""

import inspect
import resource
import sys
import warnings
from functools import partial
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1]))

import numpy as np
import tsboot as tb
from public_calls import CALLS, FEW, TAKE_NO_DATA, frame_of

SIZES = {"n_resamples", "periods", "steps", "horizon", "lags", "max_lags", "run_length", "se"}


def absurd_calls():
    for name, call in CALLS.items():
        data = call.prepare(frame_of(0))
        for size in SIZES & set(inspect.signature(call.function).parameters):
            for value in (10**9 + 1, 10**30):
                yield f"{name}: {size}={value}", partial(call.on, data, **{size: value})
    for name, scheme in TAKE_NO_DATA.items():
        yield name, partial(getattr(tb, name), 10**12, scheme, **FEW)
    yield "wide sieve", partial(tb.bootstrap, np.eye(40, 80_000), scheme=tb.Sieve(), **FEW)
    yield "levels", partial(tb.Quantile, range(10**10))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9,) * 2)
    for label, call in absurd_calls():
        print(label, flush=True)
        try:
            call()
        except tb.BootstrapError:
            continue
        sys.exit(f"{label} was not refused")
