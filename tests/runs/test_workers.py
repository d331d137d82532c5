"""A worker leaves when its parent closes the pipe, and leaves a traceback only of a job that is stuck."""

import json
import subprocess
import sys

import pytest

# On Windows SIGINT wakes a sleeping main thread, and SIGTERM does not.
PROGRAM = """
import atexit, signal, sys, threading, time, types
from optisynth.runs.batch import workers

platform, manner = sys.argv[1:]
if platform == "win32" != sys.platform:
    workers.sys = types.SimpleNamespace(platform=platform, stdout=sys.stdout)
    main, kill = threading.get_ident(), signal.pthread_kill
    signal.raise_signal = lambda number: number == signal.SIGINT and kill(main, number)
    del signal.pthread_kill
    signal.signal(signal.SIGINT, signal.SIG_IGN)
if manner == "slow to exit":
    workers._GRACE_SECONDS = 3.0
    atexit.register(time.sleep, 1e6)
else:
    workers._GRACE_SECONDS = 120.0

def work(folder, stop):
    time.sleep(1e6 if manner == "at work" else 0)
    return ""

workers.serve(lambda folder: None, work)
"""


@pytest.mark.parametrize("platform", sorted({sys.platform, "win32"}))
@pytest.mark.parametrize(("manner", "status"), [("idle", 0), ("at work", 0), ("slow to exit", 1)])
def test_a_worker_is_woken_and_logs_no_timeout(tmp_path, platform, manner, status):
    command = [sys.executable, "-c", PROGRAM, platform, manner]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as worker:
        print(json.dumps(str(tmp_path)), file=worker.stdin, flush=True)
        assert json.loads(worker.stdout.readline()) is None
        if manner != "at work":
            assert json.loads(worker.stdout.readline()) == ["finished", ""]
        worker.stdin.close()
        assert worker.wait() == status
    assert (tmp_path / "job.log").read_text() == ""
