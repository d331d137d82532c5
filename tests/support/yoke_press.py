"""A Scotch yoke under a constant upward force Q, whose loads have a closed form with friction too.

Its guides do not rub, so both pins bear exactly Q. The torque is Q·(μ·ρ − r·cos φ), where ρ is the sum of the
pins' radii.
"""

CRANK, RADII = 0.1, 0.07
YOKE = """\
[mechanism]
type = "custom"
crank = "100 mm"

[linkage]
tracer = "T"
dimensions = { crank = "length" }

[linkage.links]
frame = { O = [0, 0] }
crank = { O = [0, 0], A = ["crank", 0] }
block = { A = [0, 0] }
ram = { T = [0, 0] }

[linkage.sliders]
guide = { link = "ram", on = "frame", through = [0, 0], angle = "90 deg" }
slot = { link = "block", on = "ram", through = [0, 0], angle = "0 deg" }

[counterbalance]
force = "50 kN"

[bearings]
friction = 0.05
guide_friction = 0
diameter = { O = "80 mm", A = "60 mm" }
"""
