"""Run every benchmark, or those named: `python -m benchmarks kinematics loads`."""

import sys
from importlib import import_module
from pathlib import Path

from benchmarks.harness import show

files = sorted(Path(__file__).parent.glob("[a-z]*.py"))
subjects = [file.stem for file in files if "\ndef measure(" in file.read_text(encoding="utf-8")]

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(subjects):
        sys.exit(f"No benchmark is named {', '.join(sorted(unknown))}. Choose from {', '.join(subjects)}.")
    print("| work | against | measured |\n| --- | --- | --- |")
    for subject in sys.argv[1:] or subjects:
        show(import_module(f"benchmarks.{subject}").measure())
