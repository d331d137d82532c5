"""Pictures of a mechanism: its moving outline, and a dimensioned drawing as SVG or DXF."""
