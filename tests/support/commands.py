"""Run the command line in this process."""

import io
import json
import os
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from unittest import mock

from optisynth.cli import main


@dataclass
class Result:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def optisynth(*arguments) -> Result:
    """Run a command. An error that is not meant for users is raised, with its traceback."""
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err), mock.patch.dict(os.environ, OPTISYNTH_DEBUG="1"):
        os.environ.pop("COLUMNS", None)
        status = main([str(argument) for argument in arguments])
    return Result(status, out.getvalue(), err.getvalue())
