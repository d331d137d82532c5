"""A moved dimension of the whole press in the workbench, against one `Study.analyze`."""

import json
import shutil
import tempfile
from http.client import HTTPConnection
from itertools import cycle
from pathlib import Path
from threading import Thread
from urllib.parse import urlsplit

from benchmarks.harness import Figure, interleaved, show
from optisynth import Study
from optisynth.workbench.server import Workbench

STUDY = Path(__file__).parents[1] / "studies" / "whole_press.toml"
CRANKS = [90 + step / 10 for step in range(100)]  # mm
MOVES = 20


def measure() -> list[Figure]:
    """A move is timed from the request to the parsed answer, with every metric, curve and the drawing."""
    study, text = Study.from_file(STUDY), STUDY.read_text(encoding="utf-8")
    ours, theirs = cycle(CRANKS), cycle(CRANKS)

    def move() -> None:
        for _ in range(MOVES):
            body = {"path": STUDY.name, "text": text, "values": {"mechanism.crank": next(ours)}}
            connection.request("POST", f"/api/move?{address.query}", json.dumps(body).encode())
            answer = json.loads(connection.getresponse().read())
            assert answer["headlines"] and answer["details"], answer

    def analyze() -> None:
        for _ in range(MOVES):
            study.analyze({"mechanism.crank": next(theirs) / 1000})

    with tempfile.TemporaryDirectory() as scratch:
        workbench = Workbench(Path(shutil.copy(STUDY, scratch)))
        (server := Thread(target=workbench.serve)).start()
        connection = HTTPConnection((address := urlsplit(workbench.address)).netloc)
        try:
            seconds = interleaved({"move": move, "analyze": analyze})
        finally:
            connection.close()
            workbench.close()
            server.join()
    against = f"one `Study.analyze` (the move takes {1000 * seconds['move'] / MOVES:.0f} ms)"
    work, ratio = (
        "a moved dimension of the whole press, in the workbench",
        seconds["move"] / seconds["analyze"],
    )
    return [Figure(work, against, ratio, "times as long")]


if __name__ == "__main__":
    show(measure())
