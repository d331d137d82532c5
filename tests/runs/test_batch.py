"""Batches on real processes, here and on a real Dask cluster, some of which are killed."""

import json
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import moocore
import numpy as np
import pandas as pd
import psutil
import pytest
from commands import optisynth
from searches import STUDY, assert_same_run, contents, searched, wait_until, write_study

from optisynth import __version__, load
from optisynth.runs.batch import cluster
from optisynth.runs.folder import RunFolder

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it sends POSIX signals")

# The metric always has the same value. Files beside it say what else it does, midway through a job.
PLUGIN = """
import json, os, time
from pathlib import Path
import optisynth

HERE = Path(__file__).parent

@optisynth.metric(unit="m", vectorized=True)
def size(design):
    height = design["height"]
    with (HERE / "evaluated").open("a") as tally:
        tally.write("." * len(height))
    if (HERE / "hold").exists() and (HERE / "evaluated").stat().st_size > 300:
        (HERE / f"held.{os.getpid()}").touch()
        while (HERE / "hold").exists():
            time.sleep(0.02)
    trouble = json.loads((HERE / "trouble").read_text()) if (HERE / "trouble").exists() else {}
    exec(trouble.get(f"{1000 * design['mechanism.offset'][0]:.0f}", ""))
    return height
"""
SEEDS = 'studies = ["press.toml"]\nseeds = [1, 2, 3]\nreports = false\n'


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("size.py").write_text(PLUGIN)
    return write_study(tmp_path, STUDY.replace('["height"]', '["size"]'))


def arguments(text, *more):
    Path("night.toml").write_text(text)
    return "batch", "night.toml", "--plugin", "size.py", *more


def held():
    """The processes that wait in the middle of a job."""
    return [psutil.Process(int(file.suffix[1:])) for file in Path().glob("held.*")]


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def assert_as_if_run_alone(study, seeds=(1, 2, 3)):
    for seed in seeds:
        alone = searched(study, Path(f"alone{seed}"), plugins=["size.py"], seed=seed)
        assert_same_run(RunFolder(f"results/night/press/builtin-pareto-seed{seed}"), alone)


def test_a_batch_ends_with_its_summary_merged_fronts_and_hypervolumes(study):
    text = f'{SEEDS}drivers = ["default", "sweep"]\noverrides.mechanism.offset = ["-20 mm", "-50 mm"]'
    command = arguments(text, "--workers", 1)
    result = optisynth(*command)
    assert result.status == 0 and "12 jobs: 12 finished" in result.out
    batch, problem = load("results/night"), "press,mechanism.offset=-50mm"
    summary = batch.summary.query("problem == @problem").set_index("job")
    fronts = {job: load(batch.path / job).front for job in summary.index}

    def points(front):
        return (front[["time_ratio", "size"]] * [-1, 1]).to_numpy()

    pooled = np.concatenate([points(front) for front in fronts.values()])
    best = {tuple(p) for p in pooled if not ((pooled <= p).all(axis=1) & (pooled < p).any(axis=1)).any()}
    merged = batch.fronts[problem]
    assert sorted(map(tuple, points(merged))) == sorted(best)
    for row in merged.itertuples():
        assert fronts[row.job].set_index("id")["size"][row.id] == row.size

    corner = points(merged).max(axis=0) + 0.1 * np.ptp(points(merged), axis=0)
    whole = moocore.hypervolume(points(merged), ref=corner)
    shares = [moocore.hypervolume(points(front), ref=corner) / whole for front in fronts.values()]
    np.testing.assert_allclose(summary["hypervolume"], shares)
    sweep = batch.hypervolumes.set_index(["problem", "driver"]).loc[problem, "sweep-sobol"]
    assert sweep.tolist() == pytest.approx([3, np.median(shares[3:]), min(shares[3:]), max(shares[3:])])
    for_people = pd.read_csv(batch.path / "summary.csv").set_index("job")["best.size [mm]"]
    assert for_people[summary.index].tolist() == pytest.approx(
        [1e3 * f["size"].min() for f in fronts.values()]
    )
    assert {"report.html", "hypervolumes.csv", f"{problem}/front.csv"} <= set(contents(batch.path))

    evaluated = Path("evaluated").read_text()
    assert "12 jobs finished already" in optisynth(*command).err
    assert Path("evaluated").read_text() == evaluated

    study.write_text(study.read_text().replace("120 mm", "125 mm"))
    refused = optisynth(*command, "--out", "results/night")
    assert refused.status == 2 and "requirement 1: was stroke >= 120 mm," in refused.err


def test_jobs_that_fail_hang_or_kill_their_process_cost_only_themselves():
    trouble = {
        "-10": "raise optisynth.InputError('no licence')",
        "-20": "time.sleep(1e6)",
        "-30": "os.abort()",
    }
    Path("trouble").write_text(json.dumps(trouble))
    text = 'studies = ["press.toml"]\nreports = false\noverrides.mechanism.offset = '
    text += '["-10 mm", "-20 mm", "-30 mm", "-40 mm"]\n'
    result = optisynth(*arguments(f'{text}timeout = "4 s"', "--workers", 2))
    summary = load("results/night").summary
    assert result.status == 1
    assert summary["state"].tolist() == ["failed", "timed out", "crashed", "finished"]
    assert summary["message"][0] == "no licence" and "signal 6" in summary["message"][2]
    assert "size.py" in Path("results/night", summary["job"][2], "job.log").read_text()
    assert "1 failed, 1 timed out, 1 crashed, 1 finished" in optisynth("status", "results/night").out

    Path("trouble").unlink()
    result = optisynth(*arguments(text, "--workers", 1))
    assert result.status == 0 and "1 job finished already" in result.err
    assert load("results/night").summary["evaluations"].tolist() == [600] * 4


def test_a_batch_that_is_stopped_leaves_no_process_and_goes_on(study):
    Path("hold").touch()
    command, saved = arguments(SEEDS, "--workers", "1"), 0
    # A test run in the background of a shell starts with SIGINT ignored.
    heeding = "import signal, sys, optisynth.cli as cli; signal.signal(2, signal.default_int_handler); "
    for number, status in ((signal.SIGKILL, -9), (signal.SIGINT, 130)):
        with subprocess.Popen([sys.executable, "-c", f"{heeding}sys.exit(cli.main())", *command]) as parent:
            try:
                (worker,) = wait_until(lambda parent=parent: parent.poll() or held())
                assert not worker.net_connections() and not psutil.Process(parent.pid).net_connections()
                assert "1 running" in optisynth("status", "results/night").out
                assert "Another process is writing" in optisynth(*command).err
            finally:
                parent.send_signal(number)
        assert parent.returncode == status
        wait_until(lambda worker=worker: has_ended(worker))
        stopped = load("results/night")
        assert stopped.state == "interrupted" and stopped.summary["evaluations"].sum() > saved
        saved = stopped.summary["evaluations"].sum()
        for file in (f"held.{worker.pid}", "evaluated"):
            Path(file).unlink()

    Path("hold").unlink()
    assert optisynth(*command).status == 0
    assert_as_if_run_alone(study)


@pytest.fixture
def dask_cluster(tmp_path):
    """A scheduler's address, and its process and those of two workers."""
    loopback = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
    with ExitStack() as stack:

        def start(*words):
            process = stack.enter_context(subprocess.Popen([sys.executable, "-m", "dask", *words, *loopback]))
            stack.callback(process.kill)
            return psutil.Process(process.pid)

        file = tmp_path / "scheduler.json"
        processes = [start("scheduler", "--port", "0", "--scheduler-file", file)]
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        options = ["--nthreads", "1", "--no-nanny", "--local-directory", tmp_path]
        processes += [start("worker", address, *options) for _ in range(2)]
        yield address, processes


def test_a_dask_cluster_that_loses_a_worker_gives_the_local_result(study, dask_cluster):
    address, processes = dask_cluster
    Path("hold").touch()

    def kill_a_worker():
        try:
            first, _ = wait_until(lambda: len(held()) == 2 and held())
            sockets = [
                link for process in (*processes, psutil.Process()) for link in process.net_connections()
            ]
            assert {link.laddr.ip for link in sockets} == {"127.0.0.1"}
            runs = [RunFolder(path.parent) for path in Path("results/night/press").glob("*/run.json")]
            assert sorted(run.state for run in runs) == ["running", "running", "waiting"]
            (victim,) = (process for process in processes if process.pid == first.ppid())
            victim.kill()
            wait_until(lambda: has_ended(first))
        finally:
            Path("hold").unlink()

    with ThreadPoolExecutor() as threads:
        killing = threads.submit(kill_a_worker)
        result = optisynth(*arguments(SEEDS, "--scheduler", address))
        killing.result()
    assert result.status == 0 and "3 jobs: 3 finished" in result.out
    assert_as_if_run_alone(study)


def test_a_worker_that_cannot_do_the_work_says_why(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_SHARING_SECONDS", 0)
    assert cluster.obstacle("press.toml", ["size.py"], __version__) == ""
    assert "does not share the folder elsewhere" in cluster.obstacle("elsewhere/token", [], __version__)
    assert "does not see the plugin cost.py" in cluster.obstacle("press.toml", ["cost.py"], __version__)
    assert "Install the same" in cluster.obstacle("press.toml", [], "0.0.0")


def test_a_scheduler_that_does_not_answer_is_bad_input(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        result = optisynth(*arguments(SEEDS, "--scheduler", f"127.0.0.1:{deaf.getsockname()[1]}"))
    assert result.status == 2 and "no scheduler answers" in result.err
    assert not Path("results").exists()
