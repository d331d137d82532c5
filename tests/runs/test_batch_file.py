"""A batch file is spelt out as jobs, and every mistake is found before any job starts."""

from pathlib import Path

import pytest
from commands import optisynth
from searches import STUDY, write_study

from optisynth.runs.batch.file import read_batch


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_study(tmp_path)


def batch(text: str, encoding: str = "utf-8") -> Path:
    Path("night.toml").write_text(text, encoding=encoding)
    return Path("night.toml")


def test_the_jobs_are_the_product_of_the_lists(tmp_path):
    write_study(tmp_path / "more", name="other.toml")
    text = """
        studies = ["press.toml", "more/other.toml"]
        seeds = [4, 7]
        drivers = ["default", "pymoo:nsga3", { algorithm = "nsga2", population = 20 }]
        [overrides]
        mechanism.rod = ["200 mm", "0.3 m"]
        search.evaluations = 50
    """
    jobs = {job.name: setup for job, setup in read_batch(batch(text)).jobs}
    assert list(jobs) == [
        f"{study},mechanism.rod={rod}/{driver}-seed{seed}"
        for study in ("press", "other")
        for rod in ("200mm", "0.3m")
        for driver in ("builtin-pareto", "pymoo-nsga3", "pymoo-nsga2,population=20")
        for seed in (4, 7)
    ]
    setup = jobs["other,mechanism.rod=0.3m/pymoo-nsga2,population=20-seed7"]
    assert setup.definition.candidate().inputs["mechanism.rod"].value == 0.3
    assert (setup.choice.population, setup.choice.evaluations, setup.definition.search.seed) == (20, 50, 7)


def test_the_mechanism_itself_can_be_overridden():
    sizes = 'crank = { min = "40 mm", max = "80 mm" }\nrod = "200 mm"\noffset = "0 mm"'
    text = f"""
        studies = ["press.toml"]
        [[overrides.mechanism]]
        type = "slider_crank"
        {sizes}
        [[overrides.mechanism]]
        type = "stephenson"
        link_height = "41 mm"
        {sizes}
    """
    types = {
        job.problem: setup.definition.candidate().model.linkage.name
        for job, setup in read_batch(batch(text)).jobs
    }
    assert types == {f"press,mechanism={name}": name for name in ("slider_crank", "stephenson")}


def test_a_list_that_is_one_value_is_not_split_into_jobs():
    text = 'studies = ["press.toml"]\n[overrides]\n'
    ((_, setup),) = read_batch(batch(text + 'mechanism.rotation = { choices = ["cw", "ccw"] }')).jobs
    assert setup.definition.candidate().inputs["mechanism.rotation"].varies
    result = optisynth("batch", batch(text + 'goals.require = ["stroke >= 1 mm", "height <= 1 m"]'))
    assert result.status == 2 and '[["stroke >= 1 mm", "height <= 1 m"]] for all in one job' in result.err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_it_reads_however_it_was_saved_and_typed(encoding):
    text = 'Studies = "press.toml"\r\nSEEDS = [2]\r\ndrivers = [“Pymoo NSGA2”]\r\ntimeout = "2min"\r\n'
    read = read_batch(batch(text, encoding))
    assert [job.name for job, _ in read.jobs] == ["press/pymoo-nsga2-seed2"] and read.timeout == 120


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("seed = [1]", "Did you mean seeds"),
        ("seeds = 5", "seeds = [1, 2, 3]"),
        ("seeds = [1, 1]", "1 is given twice"),
        ("seeds = []", "the list is empty"),
        ('drivers = ["pymo"]', "Did you mean pymoo"),
        ('drivers = ["default", "builtin"]', "both mean builtin pareto"),
        ('drivers = ["default", "pymoo:de"]', "takes one goal"),
        ("timeout = 60", "timeout"),
        ('timeout = "0 s"', "above zero"),
        ('reports = "no"', "true or false"),
        ('overrides.mechanism.rod = ["200 mm", "3 kg"]', "press,mechanism.rod=3kg: mechanism.rod"),
        ('overrides.mechanism.rood = "200 mm"', "Did you mean rod"),
        ("overrides.search.seed = [1, 2]", "the batch's own lists"),
        ('overrides.search.start = "nowhere"', "search.start"),
        (f"seeds = {list(range(5001))}", "the limit is 5,000"),
    ],
    ids=lambda text: text[:30],
)
def test_a_mistake_is_named_and_nothing_starts(line, message):
    result = optisynth("batch", batch(f'studies = ["press.toml"]\n{line}'))
    assert result.status == 2 and message in result.err
    assert not Path("results").exists()


def test_the_mistakes_of_all_studies_come_together(tmp_path):
    write_study(tmp_path, STUDY.replace("height", "hieght"), "first.toml")
    write_study(tmp_path, STUDY.replace("60 mm", "60 kg"), "last.toml")
    result = optisynth("batch", batch('studies = ["first.toml", "press.toml", "last.toml"]\nseeds = [1, 2]'))
    assert result.err.startswith("2 mistakes") and "first: " in result.err and "last: " in result.err


def test_each_kind_of_file_is_pointed_to_its_own_command(study):
    assert "optisynth batch night.toml" in optisynth("run", batch('studies = ["press.toml"]')).err
    assert "optisynth run press.toml" in optisynth("batch", study.name).err


def test_the_shipped_batch_has_forty_sound_jobs():
    assert optisynth("new", "overnight_batch").status == 0
    result = optisynth("batch", "overnight_batch.toml", "--check")
    assert result.status == 0 and "40 jobs on 4 problems" in result.out
    assert not Path("results").exists()
