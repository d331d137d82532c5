import re
from pathlib import Path

import numpy as np
from commands import optisynth
from searches import ONE_GOAL, STUDY, searched, write_study


def row_of(output, name):
    return re.split(r"\s{2,}", next(line for line in output.splitlines() if line.startswith(name)).strip())


def test_each_front_owns_the_designs_that_no_other_beats(tmp_path):
    study = write_study(tmp_path)
    runs = [searched(study, tmp_path / name, seed=seed) for seed, name in enumerate(["[red]one", "two"])]
    fronts = [run.front()[["time_ratio", "height"]].to_numpy() * [-1, 1] for run in runs]
    both = np.vstack(fronts)
    result = optisynth("compare", *(run.path for run in runs))
    assert (result.status, result.err) == (0, "")
    for run, front in zip(runs, fronts, strict=True):
        owned = sum(not ((both <= point).all(axis=1) & (both < point).any(axis=1)).any() for point in front)
        _, designs, share, *_ = row_of(result.out, run.path.name)
        assert (int(designs), int(share.split()[0])) == (len(front), owned)
    assert Path("comparison.html").exists()


def test_the_types_of_one_run_share_its_front(types_run):
    result = optisynth("compare", types_run.path)
    for name, count in types_run.front["mechanism.type"].value_counts().items():
        assert int(row_of(result.out, name)[2].split()[0]) == count
    assert re.search("greatest dwell angle .* from knuckle", result.out)
    assert re.search("least height .* from slider_crank", result.out)


def test_unequal_studies_are_compared_in_their_shared_goal_with_a_warning(run, tmp_path):
    eased = ONE_GOAL | {"goals.require": ["max_pressure_angle <= 60 deg"]}
    other = searched(write_study(tmp_path), tmp_path / "eased", eased)
    result = optisynth("compare", run.path, other.path)
    assert "height and peak_torque" in result.err
    assert "the requirements" in result.err
    assert float(row_of(result.out, "eased")[1]) == round(other.front()["time_ratio"][0], 4)
    assert result.out.index("eased") < result.out.index("run ")


def test_the_problems_of_a_batch_are_compared_and_their_designs_traced_to_a_job(tmp_path):
    write_study(tmp_path, STUDY.replace('minimize = ["height"]', "").replace("600", "200"))
    text = 'studies = ["press.toml"]\nreports = false\n[overrides]\nmechanism.crank = ["60 mm", "70 mm"]\n'
    assert (
        optisynth("batch", write_study(tmp_path, text, "batch.toml"), "--out", "both", "--workers", 1).status
        == 0
    )
    problem = "press,mechanism.crank=70mm"
    _, best, design = row_of(optisynth("compare", "both").out, problem)
    number, _, job = design.split()
    picked = optisynth("pick", f"both/{problem}/{job}", "--id", number, "--json").json
    assert round(picked["metrics"]["time_ratio"], 4) == float(best)
    assert "is a batch" in optisynth("pick", "both").err


def test_what_cannot_be_compared(run, tmp_path):
    other = searched(write_study(tmp_path), tmp_path / "other", ONE_GOAL | {"goals.maximize": ["height"]})
    for arguments, message in (
        ([run.path, run.path], "only one front"),
        ([run.path, other.path], "share no goal"),
        ([run.path, "nowhere"], "does not exist"),
        ([run.path, other.path, "--out", "press.toml"], ".html"),
    ):
        result = optisynth("compare", *arguments)
        assert result.status == 2
        assert message in result.err
