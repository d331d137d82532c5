"""A study, from Python."""

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any
from warnings import warn

import pandas as pd

from optisynth.api.designs import Design, Designs, by_type, columns_of, inputs_of
from optisynth.api.evaluate import evaluate_table, metric_named
from optisynth.api.variation import Spread, cases_of, spread_of
from optisynth.errors import InputError
from optisynth.study.analysis import analyze
from optisynth.study.definition import Definition
from optisynth.study.member_space import TYPE, MemberSpace
from optisynth.study.plugins import load_plugins
from optisynth.study.reading import from_tables, read_study
from optisynth.study.user_metrics import UserMetric

if TYPE_CHECKING:
    from optisynth.api.run import Run
    from optisynth.drivers.as_optuna import StudyObjective
    from optisynth.drivers.as_pymoo import StudyProblem

_Path = str | PathLike[str]


class Study:
    """A press, what may vary in it, and what is asked of it. All values, in and out, are in SI."""

    def __init__(self, definition: Definition) -> None:
        if not isinstance(definition, Definition):
            raise TypeError("Make a study with Study.from_file(path) or Study.from_dict(tables).")
        self._definition = definition
        for warning in definition.warnings:
            warn(warning, stacklevel=3)

    @classmethod
    def from_file(
        cls,
        path: _Path,
        *,
        overrides: Mapping[str, object] | None = None,
        metrics: Iterable[UserMetric] = (),
        plugins: Iterable[_Path] = (),
    ) -> "Study":
        """Read a study file.

        ``overrides`` replaces its entries by path, as in ``{"mechanism.crank": "70 mm"}``. ``metrics``
        are functions declared with `optisynth.metric`, and ``plugins`` are files of them.
        """
        return cls(read_study(path, overrides, _user_metrics(metrics, plugins)))

    @classmethod
    def from_dict(
        cls,
        tables: Mapping[str, Any],
        *,
        folder: _Path = ".",
        overrides: Mapping[str, object] | None = None,
        metrics: Iterable[UserMetric] = (),
        plugins: Iterable[_Path] = (),
    ) -> "Study":
        """Read a study from a dictionary laid out like the file. Its data files are in ``folder``."""
        return cls(from_tables(tables, folder, overrides, _user_metrics(metrics, plugins)))

    @property
    def name(self) -> str:
        return self._definition.name

    @property
    def variables(self) -> list[str]:
        """The variables' paths, such as ``mechanism.rod``."""
        return list(self._definition.space.paths)

    @property
    def baseline(self) -> dict[str, Any]:
        """Each variable's value, or the middle of its range where it has none."""
        space = self._definition.space
        return {path: column.tolist()[0] for path, column in space.decode(space.baseline[None]).items()}

    @property
    def metrics(self) -> list[str]:
        """The names of the metrics that its sections allow."""
        return list(self._definition.metrics)

    def evaluate(self, designs: Designs, metrics: Iterable[str] | None = None) -> pd.DataFrame:
        """Evaluate a table of designs: a column for each variable, and for any other input that is to differ.

        The result has those columns, the metrics that the goals and requirements name and those in
        ``metrics``, ``status`` and ``feasible``. If no metric is named anywhere, it has them all.
        """
        definition = self._definition
        if metrics is None:
            names = [] if definition.recorded else self.metrics
        else:
            asked = [metrics] if isinstance(metrics, str) else metrics
            names = [metric_named(str(name), definition) for name in asked]
        return evaluate_table(definition, designs, names)

    def analyze(self, design: "Design | None" = None) -> dict[str, float]:
        """Every metric of the baseline, or of a design such as a row of a front.

        A design that does not work raises `InfeasibleError`, which says why.
        """
        analysis = analyze(self._definition, _values(self._definition, design))
        analysis.raise_for_fault()
        return analysis.metrics

    def curves(self, design: "Design | None" = None) -> pd.DataFrame:
        """The ram's motion and each pin's position over one turn, for the baseline or for a design."""
        from optisynth.study.curves import curves_of

        curves = curves_of(analyze(self._definition, _values(self._definition, design), names=()))
        return pd.DataFrame({name: series.values for name, series in curves.items()})

    def tolerances(self, design: "Design | None" = None) -> Spread:
        """How far the tolerances move each metric of the baseline or of a design, why, and its yield."""
        return spread_of(analyze(self._definition, _values(self._definition, design)))

    def cases(self, design: "Design | None" = None) -> pd.DataFrame:
        """The ``status`` and the metrics of the baseline or of a design, with a row for each load case."""
        return cases_of(analyze(self._definition, _values(self._definition, design)))

    def run(
        self,
        out: _Path | None = None,
        *,
        seed: int | None = None,
        evaluations: int | None = None,
        progress: bool = False,
    ) -> "Run":
        """Search, and write the run folder, by default under ``results/``. An unfinished one is resumed.

        ``seed`` and ``evaluations`` replace those of the study's ``[search]``.
        """
        from optisynth.api.run import run_study

        given = {"search.seed": seed, "search.evaluations": evaluations}
        overrides = {key: value for key, value in given.items() if value is not None}
        definition = self._definition.with_overrides(overrides) if overrides else self._definition
        return run_study(definition, out=out, progress=progress)

    def as_pymoo(self) -> "StudyProblem":
        """The study as a pymoo ``Problem``, for an algorithm of one's own."""
        from optisynth.drivers.as_pymoo import StudyProblem

        return StudyProblem(self._definition)

    def as_optuna(self) -> "StudyObjective":
        """The study as an optuna objective, with its ``directions``."""
        from optisynth.drivers.as_optuna import StudyObjective

        return StudyObjective(self._definition)

    def __repr__(self) -> str:
        goals = [f"{'maximize' if g.maximize else 'minimize'} {g.name}" for g in self._definition.goals]
        return f"<Study {self.name!r}: {', '.join([f'{len(self.variables)} variables', *goals])}>"


def _values(definition: Definition, design: "Design | None") -> dict[str, Any]:
    if design is None:
        return {}
    if not hasattr(design, "items"):
        raise InputError('A design is a row of a table, or a dictionary such as {"mechanism.rod": 0.3}.')
    given: dict[Any, Any] = dict(design.items())
    if isinstance(definition.space, MemberSpace):
        name, _, row = next(by_type(given, definition.space))
        return {TYPE: name} | _values(definition.members[name], {str(path): row[path] for path in row})
    columns, index = columns_of(given, definition)
    if len(index) != 1:
        raise InputError("Give one design, with one value for each input, such as run.front.iloc[0].")
    if given and not columns and definition.space.variables:
        paths = ", ".join(definition.space.paths[:3])
        raise InputError(f"The design names no input of this study, such as {paths}.")
    inputs_of(columns, definition)
    return {path: column[0] for path, column in columns.items()}


def _user_metrics(metrics: Iterable[UserMetric], plugins: Iterable[_Path]) -> list[UserMetric]:
    own = [metrics] if isinstance(metrics, UserMetric) else list(metrics)
    if not all(isinstance(metric, UserMetric) for metric in own):
        raise InputError("metrics: give a list of functions that are declared with @optisynth.metric.")
    return own + load_plugins([plugins] if isinstance(plugins, str | PathLike) else plugins)
