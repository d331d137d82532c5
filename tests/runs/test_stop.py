"""A search can be stopped from another thread, where there are no signals."""

from concurrent.futures import ThreadPoolExecutor
from threading import Event

from searches import assert_same_run, write_study

from optisynth import Study, metric
from optisynth.runs.folder import RunFolder


def test_a_stopped_run_is_saved_and_goes_on_to_the_same_end(tmp_path):
    stop, calls = Event(), []

    @metric
    def counter(design):
        calls.append(1)
        if len(calls) == 200:
            stop.set()
        return 1.0

    overrides = {"metrics.seen": "counter"}
    study = Study.from_file(write_study(tmp_path), overrides=overrides, metrics=[counter])
    with ThreadPoolExecutor(1) as pool:
        run = pool.submit(study.run, tmp_path / "run", stop=stop).result()
    assert run.state == "interrupted"
    assert 100 < len(run.evaluations) < 600
    assert not (tmp_path / "run/report.html").exists()
    study.run(tmp_path / "run")
    assert_same_run(RunFolder(tmp_path / "run"), RunFolder(study.run(tmp_path / "whole").path))
