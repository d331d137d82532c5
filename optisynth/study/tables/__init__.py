"""Tables of numbers, as solvers, test rigs and spreadsheets write them."""

from optisynth.study.tables.columns import Wanted
from optisynth.study.tables.table import Column, Picked, read_table

__all__ = ["Column", "Picked", "Wanted", "read_table"]
