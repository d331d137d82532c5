"""A design as a workbook, or as a table for a simulator."""
