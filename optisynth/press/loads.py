"""Run the load solver: over a whole turn, or for a unit force at chosen travels."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optisynth.arrays import Bools, Floats, Ints
from optisynth.kinds import Kind
from optisynth.mechanics.faults import Fault
from optisynth.mechanics.loads import tables
from optisynth.mechanics.loads.cycle import solve_loads
from optisynth.mechanics.loads.duty import Duty
from optisynth.mechanics.loads.frame import net_work
from optisynth.mechanics.loads.nodes import capacity
from optisynth.mechanics.loads.tables import LoadSolution, Machine, Scratch
from optisynth.mechanics.planning.solver_plan import SolverPlan
from optisynth.press.designs import Designs, Series
from optisynth.press.machine import friction
from optisynth.press.turn import crank_angle, turn

LOAD_CURVES = "load curves"
_SURVEY_STRIDE = 4
_IMBALANCE = 1e-4
_SHARPEST = 0.12  # bend over peak; beyond it, a parabola can miss the peak by 0.2 %
_JUST_BEFORE = 1e-6  # rad; more than the error in the travel of a dead centre
# The rows that are linear in the height, and their slopes.
_LAWS = ((tables.RAM_FORCE, tables.FORCE_SLOPE), (tables.RAM_MOMENT, tables.MOMENT_SLOPE))

LOCKS = Fault(
    "locked by friction",
    "At a crank angle of {angle} friction feeds on itself, so that no torque moves the linkage. "
    "Lower the pressure angle, the friction or the pins' diameters, or lengthen the ram's guide.",
)
OFF_THE_TABLE = Fault(
    "beyond the friction table",
    "A joint slides at {0}, but bearings.friction_table ends at {1}. Add a row for a higher speed.",
    bad_input=True,
)
UNRESOLVED = Fault(
    "loads not resolved",
    "The loads change so abruptly that the finest grid cannot follow them. "
    "The linkage is close to a singular position: change a length.",
)


@dataclass(frozen=True)
class Cycle:
    """The loads over one turn at a constant crank speed [rad/s], or as `cycle_under` gives a servo's.

    Curves are [design, node], and exist only where they were asked for. Travel ascends from TDC in pieces of
    whole Simpson panels; a piece starts by repeating a travel, and so does the padding after ``used`` nodes.
    """

    speed: Floats
    solution: LoadSolution

    def row(self, row: int) -> Floats:
        if len(self.solution.rows) != len(self.speed):
            raise LookupError("the curves were not kept: declare uses=(LOAD_CURVES,)")
        return self.solution.rows[:, row]

    @property
    def used(self) -> Ints:
        return np.asarray(self.solution.verdicts["used"])

    @property
    def travel(self) -> Floats:
        return self.row(tables.TRAVEL)

    @property
    def weight(self) -> Floats:
        return self.row(tables.WEIGHT)

    @property
    def torque(self) -> Floats:
        """What the drive must supply [N m]."""
        return self.row(tables.TORQUE)

    @property
    def inertia(self) -> Floats:
        """J = Σ(m·v² + I·ω²) of the links at unit crank speed [kg m²]."""
        return self.row(tables.INERTIA)

    @property
    def inertia_slope(self) -> Floats:
        return self.row(tables.INERTIA_SLOPE)

    @cached_property
    def resisting_torque(self) -> Floats:
        """The torque less the inertia torque ½J′ω² [N m]."""
        return self.torque - 0.5 * self.inertia_slope * self.speed[:, None] ** 2

    def total(self, row: int, kept: int) -> Floats:
        """A row's integral or peak, for each design."""
        return self.solution.totals[:, row, kept]

    def by_joint(self, row: int, kept: int) -> Floats:
        """The same of a joint's row, [design, joint]."""
        return self.solution.joint_totals[:, :, row, kept]


def cycle_of(designs: Designs, press: Machine, *, curves: bool = False, joint_curves: bool = False) -> Cycle:
    """Solve a turn, and reject the designs that cannot make it."""
    result = Cycle(press.operations["speed"], _turned(designs, press, curves, joint_curves, None))
    unresolved = designs.ok & _unbalanced(press, result)
    designs.needs_finer_grid |= unresolved | (designs.ok & _has_sharp_peak(result))
    designs.reject(unresolved, UNRESOLVED)
    if len(press.speeds) > 1:
        reject_off_the_table(designs, press, result)
    return result


def record_turn(designs: Designs, press: Machine, duty: Duty) -> None:
    """Put the parts' loads over a turn on record."""
    _turned(designs, press, False, False, duty)


def record_job(designs: Designs, press: Machine, duty: Duty) -> None:
    """Put the loads under a further job on record, where the rest of the turn is on record already."""
    operations = press.operations.copy()
    operations["job_only"] = 1
    record_turn(designs, press._replace(operations=operations), duty)


def _turned(
    designs: Designs, press: Machine, curves: bool, joint_curves: bool, duty: Duty | None
) -> LoadSolution:
    points = (press.working.shape[2] + press.returning.shape[2]) // 2
    solution = new_solution(
        press, capacity(designs.steps, points, press.joints.shape[1]), curves, joint_curves
    )
    _solve(designs, press, designs.steps, solution, duty)
    reject_locked(designs, solution)
    too_coarse = designs.ok & (solution.verdicts["outcome"] == tables.TOO_COARSE)
    designs.needs_finer_grid |= too_coarse
    designs.reject(too_coarse, UNRESOLVED)
    return solution


def unit_torque(designs: Designs, press: Machine, travel: Floats, duty: Duty | None = None) -> Floats:
    """The torque [N m] for each newton on the ram, at travels [design, node]; NaN where friction locks."""
    solution = new_solution(press, travel.shape[1], curves=True, joint_curves=False)
    solution.rows[:, tables.TRAVEL], solution.rows[:, tables.RAM_FORCE] = travel, 1.0
    _solve(designs, press, 0, solution, duty)
    return solution.rows[:, tables.TORQUE]


def loads_at(designs: Designs, press: Machine, cycle: Cycle, travel: Floats) -> tuple[Floats, Floats]:
    """The solver's rows and joint rows at travels [design, k], under the job as the ``cycle`` met it.

    Where a load jumps, it is that with which the crank arrives. Each travel is solved as the end of a tiny
    piece, so that a joint at rest there still rubs as it did just before.
    """
    start = cycle.travel[:, :1]
    before = start + (travel - _JUST_BEFORE - start) % (2 * np.pi)
    middles = np.zeros(travel.shape, dtype=np.int64)  # of the panels that hold them
    for row in np.flatnonzero(designs.ok):
        own = np.flatnonzero(cycle.row(tables.MIDDLE)[row, : cycle.used[row]])
        middles[row] = own[np.searchsorted(cycle.travel[row, own + 1], before[row]).clip(max=len(own) - 1)]
    solution = new_solution(press, 2 * travel.shape[1], curves=True, joint_curves=True)
    rows = solution.rows
    rows[:, tables.TRAVEL, 0::2], rows[:, tables.TRAVEL, 1::2] = before, before + _JUST_BEFORE
    rows[:, tables.INWARD, 1::2] = -1.0
    known = np.take_along_axis(cycle.solution.rows, middles.repeat(2, axis=1)[:, None], axis=2)
    for value, slope in _LAWS:
        rows[:, value] = known[:, value] - known[:, slope] * known[:, tables.HEIGHT]
        rows[:, slope] = known[:, slope]
    _solve(designs, press, 0, solution)
    angle = crank_angle(designs, solution.verdicts["fault_travel"])
    designs.reject(solution.verdicts["outcome"] == tables.LOCKED, LOCKS, 1e-3, angle)
    return rows[..., 1::2], solution.joint_rows[..., 1::2]


def _unbalanced(press: Machine, result: Cycle) -> Bools:
    """Whether the torque's integral misses the work done, as it does where the nodes are too far apart."""
    done = result.by_joint(tables.LOSS, tables.OVER_TURN).sum(axis=1) + net_work(
        press.working, press.returning
    )
    miss = result.total(tables.TORQUE, tables.OVER_TURN) - done
    return np.asarray(abs(miss) > _IMBALANCE * (done + 0.1 * result.total(tables.TORQUE, tables.PEAK)))


def _has_sharp_peak(result: Cycle) -> Bools:
    forces = result.by_joint(tables.FORCE, tables.PEAK)
    rounding = 1e-6 * forces.max(axis=1, keepdims=True)
    in_joint = (result.by_joint(tables.FORCE, tables.BEND) > _SHARPEST * forces + rounding).any(axis=1)
    torque, bend = (result.total(tables.TORQUE, kept) for kept in (tables.PEAK, tables.BEND))
    return np.asarray(in_joint | (bend > _SHARPEST * torque))


def reject_locked(designs: Designs, solution: LoadSolution) -> None:
    verdicts = solution.verdicts
    if (locked := verdicts["outcome"] == tables.LOCKED).any():
        grade = 0.25 * verdicts["growth"] / (1 + verdicts["growth"])
        designs.reject(locked, LOCKS, grade, crank_angle(designs, verdicts["fault_travel"]))


def reject_off_the_table(designs: Designs, press: Machine, result: Cycle) -> None:
    sliding = result.by_joint(tables.RATE, tables.PEAK) * press.joints["radius"] * result.speed[:, None]
    fastest = friction(designs).fastest
    worst = np.arange(designs.count), (sliding / fastest).argmax(axis=1)
    figures = Series(sliding[worst], Kind.RIM_SPEED), Series(fastest[worst], Kind.RIM_SPEED)
    excess = 1 - fastest[worst] / sliding[worst]
    designs.reject(excess > 0, OFF_THE_TABLE, 0.1 * excess, figures=figures)


def new_solution(press: Machine, nodes: int, curves: bool, joint_curves: bool) -> LoadSolution:
    count, joints = press.joints.shape
    return LoadSolution(
        verdicts=np.zeros(count, tables.VERDICT),
        totals=np.zeros((count, tables.ROWS, tables.KEPT)),
        joint_totals=np.zeros((count, joints, tables.JOINT_ROWS, tables.KEPT)),
        rows=np.zeros((count if curves else 1, tables.ROWS, nodes)),
        joint_rows=np.zeros((count if joint_curves else 1, joints, tables.JOINT_ROWS, nodes)),
    )


def new_scratch(plan: SolverPlan, nodes: int, steps: int) -> Scratch:
    return Scratch(
        state=plan.new_state(nodes),
        system=plan.new_system(nodes),
        circle=np.zeros(2 * nodes),
        survey=np.zeros((3, steps // _SURVEY_STRIDE + 1)),
        cuts=np.zeros(nodes // 2),
        applied=np.zeros((len(plan.links), 3, nodes)),
        loads=np.zeros((len(plan.links), 3, nodes)),
        seats=np.zeros((len(plan.seats), 2, nodes)),
        guides=np.zeros((len(plan.linkage.sliders), 2, nodes)),
        change=np.zeros(nodes),
    )


def with_room(duty: Duty | None, nodes: int) -> Duty | None:
    return duty and duty._replace(work=np.zeros((duty.seats.shape[1] + 2, 4, nodes)))


def _solve(
    designs: Designs, press: Machine, steps: int, solution: LoadSolution, duty: Duty | None = None
) -> None:
    whole, nodes = turn(designs), solution.rows.shape[2]
    solve_loads(
        whole.plan.program, whole.shapes, designs.ok, whole.parallel, whole.sides, whole.tracks,
        press, steps, new_scratch(whole.plan, nodes, steps), solution, with_room(duty, nodes),
    )  # fmt: skip
