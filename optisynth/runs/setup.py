"""A study made ready to run, and whether a used folder holds a run of that same study."""

import hashlib
import platform
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache, cached_property
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from optisynth.drivers.choice import choose
from optisynth.drivers.declaration import Choice
from optisynth.errors import InputError
from optisynth.kinds import Kind
from optisynth.runs.folder import STUDY
from optisynth.runs.recheck import changed_values
from optisynth.runs.record import RECORD, Column, RunRecord, Stopping, TwinRule
from optisynth.study.definition import Definition
from optisynth.study.file.reading import read_study
from optisynth.study.file.writing import bundle
from optisynth.study.for_drivers.problem import problem_of
from optisynth.study.identity import differences, facts_of
from optisynth.version import __version__

_LIBRARIES = ("numpy", "numba", "scipy", "moocore", "pymoo", "optuna", "pyarrow")
_CHOSEN = ("search.driver", "search.algorithm")


@dataclass(frozen=True, eq=False)
class RunSetup:
    definition: Definition
    choice: Choice

    @classmethod
    def of(cls, definition: Definition) -> "RunSetup":
        """Raises InputError if the study cannot be searched as it asks."""
        return cls(definition, choose(definition.search.request, problem_of(definition)))

    @cached_property
    def files(self) -> dict[str, bytes]:
        """The study's copy: its file and its data files, by their names in the run folder."""
        return bundle(self.definition)

    def record(self, earlier: RunRecord | None = None) -> RunRecord:
        """The record of a new run, or an earlier one with what may change in the same study made current."""
        definition, search = self.definition, self.definition.search
        # The log's columns keep their order, even if the study now lists its [metrics] in another.
        names = earlier.columns if earlier else (*definition.space.paths, *definition.recorded)
        current = {
            "name": definition.name,
            "stopping": Stopping(evaluations=self.choice.evaluations, time=search.time, stall=search.stall),
            "requirements": [requirement.text for requirement in definition.requirements],
            "columns": {name: self._column(name) for name in names},
            "plugins": {own.name: own.unit for own in definition.origin.user_metrics},
            "identity": self._identity(),
            "files": {name: _digest(content) for name, content in self.files.items()},
        }
        if earlier is not None:
            # Its folder was claimed, so `changed_metrics` has found nothing.
            checked = {} if earlier.is_of_this_version else {"checked_with": __version__}
            return earlier.model_copy(update=current | checked)
        lasting = {
            "seed": search.seed,
            "driver": self.choice.driver,
            "algorithm": self.choice.algorithm,
            "reason": self.choice.reason,
            "started": datetime.now(UTC).isoformat(timespec="seconds"),
            "versions": _versions(),
            "twins": TwinRule(),
            "goals": {goal.name: "maximize" if goal.maximize else "minimize" for goal in definition.goals},
        }
        return RunRecord.model_validate(current | lasting)

    def differences(self, folder: Path) -> list[str]:
        """How the run in a folder was set up otherwise, a line for each difference."""
        record, identity = RunRecord.read(folder / RECORD), self._identity()
        if record.identity == identity:
            return []
        return differences(self._restated(record, folder), identity)

    def changed_metrics(self, folder: Path) -> list[str]:
        """Why the folder's log is not what the study gives now, as after a correction or an edited plugin."""
        return changed_values(self.definition, folder)

    def _identity(self) -> dict[str, str]:
        chosen = zip(_CHOSEN, (self.choice.driver, self.choice.algorithm), strict=True)
        return facts_of(self.definition) | dict(chosen)

    def _restated(self, record: RunRecord, folder: Path) -> dict[str, str]:
        """A run's identity as this version states it, which may know keys that the run's did not.

        It is read from the study's copy, unless that has been touched.
        """
        with suppress(InputError, OSError):
            if all(_digest((folder / name).read_bytes()) == digest for name, digest in record.files.items()):
                facts = facts_of(read_study(folder / STUDY, metrics=self.definition.origin.user_metrics))
                unwritten = (*(f"metrics.{name}" for name in record.plugins), *_CHOSEN)
                return facts | {key: fact for key, fact in record.identity.items() if key.endswith(unwritten)}
        return record.identity

    def _column(self, name: str) -> Column:
        definition = self.definition
        kind = definition.kind(name)
        unit = definition.units[kind] if kind is Kind.SHAFT_SPEED else definition.unit(name)  # rpm, never spm
        column = Column(
            role="metric",
            kind=kind.name.lower(),
            unit=definition.dimensions[name].symbol if kind is Kind.NUMBER else kind.si,
            display_unit=unit.symbol,
            si_per_display=unit.si,
        )
        for variable in definition.space.variables:
            if variable.path == name:
                column.role = "variable"
                if variable.words:
                    column.choices = [variable.word(choice) for choice in variable.choices]
                elif variable.choices:
                    column.choices = list(variable.choices)
                else:
                    column.bounds = (variable.lower, variable.upper)
                    column.span = variable.span if variable.usual else None
        return column


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


@cache
def _versions() -> dict[str, str]:
    versions = {"optisynth": __version__, "python": platform.python_version()}
    for library in _LIBRARIES:
        with suppress(PackageNotFoundError):
            versions[library] = version(library)
    return versions
