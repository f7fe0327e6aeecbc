import itertools
import math
import subprocess
import sys
import time
from contextlib import ExitStack
from importlib.metadata import PackageNotFoundError
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr
from distributed import KilledWorker
from pytest import approx

from benchmarks.harness import free_port, listening
from rcefront_core import Estimate, ParameterError, Parameters, RcefrontError, ResultFileError, load, simulate, sweep
from rcefront_core.experiments import cluster
from rcefront_core.experiments.fits import fit_capacity_law, fit_cutoff_law
from rcefront_core.results.plan import Plan, Variation

SMALL = Parameters(r=2, np=10, t_end=30, seed=4)
VARY = {"np": [10, 20, 30], "walk": "fixed,levy"}


def assert_same(first, second):
    xr.testing.assert_identical(first.drop_vars("compute_seconds"), second.drop_vars("compute_seconds"))


@pytest.fixture(scope="module")
def expected():
    return sweep(SMALL, VARY, realizations=2, workers=1)


@pytest.mark.parametrize(
    ("text", "values"),
    [("0.1,0.5,2", (0.1, 0.5, 2)), ("0,1; 0,5", (0.1, 0.5)), ("1, 2, 10^3", (1, 2, 1000)), ("1 2,5", (1, 2.5)),
     ("1:4:4", (1, 2, 3, 4)), ("10:1000:3:log", (10, 100, 1000))],
)  # fmt: skip
def test_values(text, values):
    assert Variation.read("r", text).values == values


@pytest.mark.parametrize("text", ["", "1,1", "1:2", "1:2:1e9", "0:1:3:log", "1:2:3:exp", "-1", "a"])
def test_bad_values_name_the_parameter(text):
    with pytest.raises(ParameterError, match=r"\br\b"):
        Variation.read("r", text)


def test_a_parameter_without_effect_or_a_point_too_large_is_refused():
    with pytest.raises(ParameterError, match="Set walk to levy"):
        sweep(SMALL, {"alpha": [2, 3]})
    with pytest.raises(RcefrontError, match=r"At u = 1000000\.0: .* memory"):
        sweep(SMALL, {"u": [1, 1e6]})


def test_every_setting_comes_before_any_repeat():
    plan = Plan.checked(SMALL, "particles", [Variation.read(*item) for item in VARY.items()], 3)
    assert [index[-1] for index in plan.indices()] == [0] * 6 + [1] * 6 + [2] * 6


def test_each_run_has_its_own_seed_and_can_be_repeated_alone(expected):
    assert expected.bulk_speed.dims == ("np", "walk", "realization")
    assert np.unique(expected.seed).size == 12
    one = expected.sel(np=20, walk="levy", realization=1)
    assert simulate(SMALL.replace(np=20, walk="levy", seed=int(one.seed))).bulk_speed.value == float(one.bulk_speed)


@pytest.mark.parametrize("suffix", ["nc", "csv"])
def test_workers_and_files_change_nothing(expected, tmp_path, suffix):
    out = tmp_path / f"sweep.{suffix}"
    assert_same(sweep(SMALL, VARY, realizations=2, workers=3, out=out), expected)
    assert_same(load(out), expected)
    assert [path.name for path in tmp_path.iterdir()] == [out.name]


@pytest.mark.parametrize("change", [{"seed": 5}, {"u": 2}])
def test_another_sweeps_file_is_left_alone(tmp_path, change):
    out = tmp_path / "sweep.nc"
    sweep(SMALL, {"np": [10]}, out=out)
    before = out.read_bytes()
    with pytest.raises(ResultFileError, match=f"another sweep: {next(iter(change))} is"):
        sweep(SMALL.replace(**change), {"np": [10]}, out=out)
    with pytest.raises(ResultFileError, match="another sweep"):
        simulate(SMALL).save(out)
    assert out.read_bytes() == before
    sweep(SMALL.replace(**change), {"np": [10]}, out=out, overwrite=True)
    assert out.read_bytes() != before


LONGER = "--r 2 --t-end 150 --vary np=20,30,40,50 --realizations 3"


@pytest.fixture(scope="module")
def longer():
    return sweep(Parameters(r=2, t_end=150), {"np": "20,30,40,50"}, realizations=3)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["nc", "csv"])
def test_a_killed_sweep_resumes(longer, cli, tmp_path, suffix):
    out = tmp_path / f"sweep.{suffix}"
    process = subprocess.Popen(
        [sys.executable, "-m", "rcefront_app", "sweep", *LONGER.split(), "--workers", "1", "--out", out]
    )
    while not out.exists() and process.poll() is None:
        time.sleep(0.005)
    process.kill()
    process.wait()
    partial = load(out)
    assert 0 < partial.done.sum() < 12
    code, _, err = cli(f"sweep {LONGER} --out", out)
    assert code == 0 and "Resuming" in err
    assert_same(load(out), longer)
    assert load(out).compute_seconds.where(partial.done).equals(partial.compute_seconds)


def test_a_cluster_that_loses_a_worker_gives_the_same_result(longer):
    port = free_port()
    address, dask = f"tcp://127.0.0.1:{port}", [sys.executable, "-m", "dask"]
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:
        stack.enter_context(listening([*dask, "scheduler", "--port", str(port), *local], port))
        ports = [free_port(), free_port()]
        workers = [
            stack.enter_context(
                listening(
                    [*dask, "worker", address, "--no-nanny", "--nthreads", "1", "--worker-port", str(each), *local],
                    each,
                )
            )
            for each in ports
        ]

        def kill_one_midway(fraction):
            if fraction > 0.3:
                workers[0].process.kill()

        result = sweep(
            Parameters(r=2, t_end=150),
            {"np": "20,30,40,50"},
            realizations=3,
            scheduler=address,
            progress=kill_one_midway,
        )
        assert workers[0].process.wait(5) != 0
        on_a_map = [sweep({"t_end": 20}, {"r": [0.2, 1]}, map="corridor", scheduler=each) for each in (address, None)]
    assert_same(*on_a_map)
    assert_same(result, longer)


@pytest.mark.parametrize(
    "address", ["tcp://127.0.0.1:{}", "nonsense://127.0.0.1", "tls://127.0.0.1:{}", "ucx://127.0.0.1:{}"]
)
def test_an_unreachable_scheduler(cli, address):
    code, _, err = cli(f"sweep --vary r=1 --scheduler {address.format(free_port())}")
    assert code == 2 and "No Dask scheduler could be reached" in err


def test_a_killed_worker_and_another_version_are_named():
    def killed(timeout):
        raise KilledWorker("task", SimpleNamespace(address="tcp://127.0.0.1:1"), 3)

    with pytest.raises(RcefrontError, match="lack of memory"):
        cluster._result(SimpleNamespace(result=killed))
    for answer, words in (("0.0.1", "has rcefront 0.0.1"), (PackageNotFoundError(), "has no rcefront")):
        client = SimpleNamespace(run=lambda *_, answer=answer, **__: {"w": answer})
        with pytest.raises(RcefrontError, match=words):
            cluster._require_same_version(client, {"w"})


@pytest.mark.parametrize("refusals", [7, math.inf])
def test_a_file_that_a_spreadsheet_holds_open_never_loses_the_sweep(expected, tmp_path, monkeypatch, refusals):
    out, replace, attempts = tmp_path / "sweep.csv", Path.replace, itertools.count()

    def as_on_windows(source, target):
        if target == out and next(attempts) < refusals:
            raise PermissionError(13, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    monkeypatch.setattr(time, "sleep", lambda _: None)
    if refusals == math.inf:
        with pytest.raises(ResultFileError, match=r"The results are in .*sweep\.unsaved\.csv"):
            sweep(SMALL, VARY, realizations=2, out=out)
        out = tmp_path / "sweep.unsaved.csv"
    else:
        sweep(SMALL, VARY, realizations=2, out=out)
    assert_same(load(out), expected)


def test_fits_recover_known_constants_with_the_right_errors():
    random, n_p, cutoffs = np.random.default_rng(0), np.array([20.0, 40, 80, 160]), np.geomspace(1e-12, 1e-3, 6)
    scores = []
    for _ in range(300):
        capacity = fit_capacity_law(n_p, [Estimate(v + random.normal(0, 1e-3), 1e-3) for v in 2 * (1 - 1.3 / n_p)], 2)
        cutoff = fit_cutoff_law(
            cutoffs, [Estimate(v + random.normal(0, 1e-3), 1e-3) for v in 0.4 - 1.7 / np.log(cutoffs) ** 2]
        )
        found = {**capacity.constants, **cutoff.constants}
        scores.append(
            [(found[name].value - true) / found[name].stderr for name, true in {"C": 1.3, "v₀": 0.4, "A": 1.7}.items()]
        )
    assert np.mean(scores, axis=0) == approx(0, abs=4 / 300**0.5)
    # A little under 1, since a poor fit widens the errors and a lucky one does not narrow them.
    assert np.std(scores, axis=0) == approx(0.9, abs=4 / 600**0.5)


def test_a_point_beside_decimal_commas_may_group_thousands():
    with pytest.raises(ParameterError, match=r"'1\.500' is ambiguous: write 1500 or 1\.5000"):
        Variation.read("np", "2,5; 1.500")
    assert Variation.read("np", "2.5; 1.500").values == (2.5, 1.5)
