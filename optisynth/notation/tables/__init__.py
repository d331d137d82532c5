"""Tables of numbers, as solvers, test rigs and spreadsheets write them."""

from optisynth.notation.tables.columns import Wanted
from optisynth.notation.tables.table import DataColumn, Picked, read_table

__all__ = ["DataColumn", "Picked", "Wanted", "read_table"]
