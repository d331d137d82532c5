"""The compiled search for the periodic motion: Newton's method on the map from one turn to the next.

The crank angle is the independent variable. Each step balances kinetic energy against the work of
motor and load, implicitly, so that a stiff motor on a light crank is stable. Four turns run side by side:
a trial, and three with one unknown nudged, whose differences give the Jacobian.
"""

from math import ceil, inf, pi, sqrt

import numpy as np

from optisynth.arrays import Bools, Floats
from optisynth.mechanics.compiling.jit import kernel, routine

STEADY, STALLS, UNSTEADY, TOO_LIGHT = range(4)

# For each design: the rows of its load, its motor, the rows of its trace over the nodes, and its results.
TRAVEL, INERTIA, INERTIA_SLOPE, TORQUE = range(4)
SLOPE, TIME_CONSTANT, BREAKDOWN_SLIP, BASE_SPEED, FIRST_CONTROL, HELD_SPEED = range(6)
# While power flows back through belt or gear, what is beyond it counts 1 + its excess times. Before the
# gear are the inertia of flywheel and rotor, and the drag, which the load's rows hold too.
SPEED_GAIN, ROTOR, BELT_EXCESS, BEFORE_GEAR, DRAG, GEAR_EXCESS = range(6, 12)
TRACE_SPEED, TRACE_TORQUE, TRACE_TIME, TRACES = range(4)
OUTCOME, NO_LOAD_SPEED, SLOWEST, FASTEST, PEAK_TORQUE, RMS_TORQUE, MEAN_LOSS = range(7)
WORK, NET_INPUT, RETURNED, STALL_TRAVEL, STALL_TURN, RESULTS = range(7, 13)
# The rows of the turns' state. The first three are the unknowns; lag is torque less static torque.
# The gain of speed in the turn is summed apart, as a heavy flywheel's is lost in the speed's rounding.
_SPEED, _LAG, _CONTROL, _GAIN, _TIME, _STATIC, _FALL, _SLOPE, _STATES = range(9)

_TURNS = 4
_NUDGE = 1e-6
_TOLERANCE = 1e-8
_STALL_SPEED = 0.01  # of the no-load speed
_STEPS_IN_RESPONSE = 5.0  # steps within the time in which the speed answers the motor
_MOST_PARTS = 64
_LONGEST_RUN = 200  # turns


@routine
def _static_torque(slope: float, slip: float, inverse_breakdown: float) -> tuple[float, float]:
    """As Motor.torque and Motor.slope_at."""
    squared = (slip * inverse_breakdown) ** 2
    share = 1.0 / (1.0 + squared)
    return slope * slip * share, slope * (1.0 - squared) * share * share


@routine
def _gain(speed: float, inertia: float, damping: float, surplus: float) -> float:
    """The Δω of a step's energy balance ½J·Δω² + (J·ω + damping)·Δω = surplus; −ω if the crank stops."""
    linear = inertia * speed + damping
    gain = 2.0 * surplus / (linear + sqrt(linear * linear + 2.0 * inertia * surplus))
    return gain if surplus + (0.5 * inertia * speed + damping) * speed > 0.0 else -speed


@routine
def _net_torque(motor: Floats, torque: float, load: float, inertia_torque: float) -> float:
    """What is left of the motor's torque while the speed is level."""
    carried = load + inertia_torque - motor[DRAG]
    lost = motor[GEAR_EXCESS] * carried if carried < 0.0 else 0.0
    lost -= motor[BELT_EXCESS] * torque if torque < 0.0 else 0.0
    return float(torque - load - inertia_torque - lost)


@routine
def _step(state: Floats, motor: Floats, angle: float, before: float, after: float, work: float) -> None:
    """Advance the turns by ``angle``, over which the inertia changes and the load takes ``work``."""
    delay, inverse_breakdown = motor[TIME_CONSTANT], 1.0 / motor[BREAKDOWN_SLIP]
    belt, gear = motor[BELT_EXCESS], motor[GEAR_EXCESS]
    for turn in range(_TURNS):
        start, lag = state[_SPEED, turn], state[_LAG, turn]
        static, fall = state[_STATIC, turn], state[_FALL, turn]
        surplus = angle * static - work - 0.5 * (after - before) * start * start
        # The step's duration, from an explicit guess at the speed; it matters only to the lag.
        guess = 0.5 + (surplus + angle * lag) / (after * start * start)
        span = 2.0 * angle / (start * (1.5 + (guess if guess > 0.0 else 0.0)))
        # The lag's response to a static torque that is linear in time, by the (1, 2) Padé form of exp.
        scale = delay / (6.0 * delay * delay + span * (4.0 * delay + span))
        decay, held = (6.0 * delay - 2.0 * span) * scale, (6.0 * delay + span) * scale
        damping = fall * angle * (0.5 - (3.0 * delay + span) * scale)
        surplus += angle * held * lag
        gain = _gain(start, after, damping, surplus)
        if belt > 0.0 or gear < 0.0:
            # The above has power flow toward the crank. Belt and gear always lose, so of the four ways in
            # which it may flow, the true one leaves the least speed.
            returning = surplus + belt * angle * (static + held * lag)
            with_rotor, damped = after + belt * motor[ROTOR], damping * (1.0 + belt)
            links = gear * (after - motor[BEFORE_GEAR])
            taken = gear * (work - angle * motor[DRAG] + 0.5 * (after - before) * start * start)
            for other in (
                _gain(start, with_rotor, damped, returning),
                _gain(start, after + links, damping, surplus - taken),
                _gain(start, with_rotor + links, damped, returning - taken),
            ):
                gain = other if other < gain else gain
        speed = start + gain
        new_static, state[_FALL, turn] = _static_torque(
            state[_SLOPE, turn], state[_CONTROL, turn] - speed, inverse_breakdown
        )
        state[_SPEED, turn], state[_STATIC, turn] = speed, new_static
        state[_LAG, turn] = decay * lag - held * (new_static - static)
        state[_GAIN, turn] += gain
        state[_TIME, turn] += 2.0 * angle / (start + speed)


@routine
def _within(load: Floats, row: int, node: int, share: float) -> float:
    """A row of the load, at ``share`` of the way to ``node`` from the one before."""
    return float(load[row, node - 1] + share * (load[row, node] - load[row, node - 1]))


@routine
def _note_extremes(result: Floats, speed: float, torque: float) -> None:
    result[SLOWEST] = speed if speed < result[SLOWEST] else result[SLOWEST]
    result[FASTEST] = speed if speed > result[FASTEST] else result[FASTEST]
    result[PEAK_TORQUE] = abs(torque) if abs(torque) > result[PEAK_TORQUE] else result[PEAK_TORQUE]


@routine
def _turn(load: Floats, motor: Floats, density: float, state: Floats, trace: Floats, result: Floats) -> bool:
    """Run the turns from ``state`` in ``density`` steps a radian or more, and record the first of them.

    False if it stalls.
    """
    inverse_breakdown = 1.0 / motor[BREAKDOWN_SLIP]
    for turn in range(_TURNS):
        above_base = state[_CONTROL, turn] / motor[BASE_SPEED]
        state[_SLOPE, turn] = motor[SLOPE] / (above_base * above_base if above_base > 1.0 else 1.0)
        state[_STATIC, turn], state[_FALL, turn] = _static_torque(
            state[_SLOPE, turn], state[_CONTROL, turn] - state[_SPEED, turn], inverse_breakdown
        )
        state[_GAIN, turn] = state[_TIME, turn] = 0.0
    control = result[NO_LOAD_SPEED] = state[_CONTROL, 0]
    speed, torque = state[_SPEED, 0], state[_STATIC, 0] + state[_LAG, 0]
    result[SLOWEST], result[FASTEST], result[PEAK_TORQUE] = speed, speed, abs(torque)
    time = square = loss = given = net_input = returned = 0.0
    for node in range(load.shape[1]):
        width = load[TRAVEL, node] - load[TRAVEL, node - 1] if node else 0.0
        parts = ceil(width * density) if width > 0.0 else 0
        for part in range(parts):
            angle, start, end = width / parts, part / parts, (part + 1) / parts
            inertia, first_load = _within(load, INERTIA, node, start), _within(load, TORQUE, node, start)
            last_load = _within(load, TORQUE, node, end)
            work = 0.5 * angle * (first_load + last_load)
            _step(state, motor, angle, inertia, _within(load, INERTIA, node, end), work)
            new_speed, new_torque = state[_SPEED, 0], state[_STATIC, 0] + state[_LAG, 0]
            if not new_speed > _STALL_SPEED * control:
                reserve, demand = 0.5 * inertia * speed * speed, work - angle * torque
                reached = reserve / demand if demand > reserve else 1.0
                result[STALL_TRAVEL] = load[TRAVEL, node - 1] + (part + reached) * angle
                return False

            # Where the net torque changes sign, the speed has the top of a parabola within the step.
            first_slope = _within(load, INERTIA_SLOPE, node, start)
            last_slope = _within(load, INERTIA_SLOPE, node, end)
            net = _net_torque(motor, torque, first_load, 0.5 * first_slope * speed * speed)
            new_net = _net_torque(motor, new_torque, last_load, 0.5 * last_slope * new_speed**2)
            if net * new_net < 0.0:
                share = net / (net - new_net)
                bulge = 0.5 * share * (1.0 - share) * angle * (net - new_net) / (inertia * speed)
                top = speed + share * (new_speed - speed) + bulge
                prompt = 0.0 if motor[TIME_CONSTANT] * speed > angle else state[_FALL, 0] * bulge
                _note_extremes(result, top, torque + share * (new_torque - torque) - prompt)
            _note_extremes(result, new_speed, new_torque)

            first = 0.5 * (state[_TIME, 0] - time) * torque * torque
            last = 0.5 * (state[_TIME, 0] - time) * new_torque * new_torque
            square += first + last
            loss += first * (1.0 + ((control - speed) * inverse_breakdown) ** 2)
            loss += last * (1.0 + ((control - new_speed) * inverse_breakdown) ** 2)
            # As Motor.input_power, over the step's angle and its duration.
            mean_torque, span = 0.5 * (torque + new_torque), state[_TIME, 0] - time
            taken = mean_torque * (control * span + motor[SPEED_GAIN] * (control * span - angle))
            given, net_input = given + mean_torque * angle, net_input + taken
            returned -= taken if taken < 0.0 else 0.0
            speed, torque, time = new_speed, new_torque, state[_TIME, 0]
        trace[TRACE_SPEED, node], trace[TRACE_TORQUE, node], trace[TRACE_TIME, node] = speed, torque, time
    result[RMS_TORQUE], result[MEAN_LOSS] = sqrt(square / time), loss / (time * state[_SLOPE, 0])
    result[WORK], result[NET_INPUT], result[RETURNED] = given, net_input, returned
    return True


@routine
def _newton_step(
    state: Floats, lag: float, nudge: float, lag_nudge: float, held_speed: float
) -> tuple[float, float, float, bool]:
    """The changes of starting speed, lag and control that close the turn, and whether it is stable."""
    speed_gap, lag_gap = state[_GAIN, 0], state[_LAG, 0] - lag
    fade, b = (speed_gap - state[_GAIN, 1]) / nudge, (state[_GAIN, 2] - speed_gap) / lag_nudge
    c, d = (state[_LAG, 1] - state[_LAG, 0]) / nudge, (state[_LAG, 2] - state[_LAG, 0]) / lag_nudge
    determinant = fade * (1.0 - d) - b * c
    # Jury's test: both multipliers of the map [[1 − fade, b], [c, d]] lie inside the unit circle.
    stable = determinant > 0.0 and (2.0 - fade) * (1.0 + d) > b * c and (1.0 - fade) * d - b * c < 1.0
    speed_step = ((1.0 - d) * speed_gap + b * lag_gap) / determinant
    lag_step = (c * speed_gap + fade * lag_gap) / determinant
    if not held_speed > 0.0:
        return speed_step, lag_step, 0.0, stable
    speed_gap, lag_gap = state[_GAIN, 0] - state[_GAIN, 3], state[_LAG, 0] - state[_LAG, 3]
    speed_rate = ((1.0 - d) * speed_gap + b * lag_gap) / (determinant * nudge)
    lag_rate = (c * speed_gap + fade * lag_gap) / (determinant * nudge)
    period = state[_TIME, 0]
    by_speed, by_lag = (state[_TIME, 1] - period) / nudge, (state[_TIME, 2] - period) / lag_nudge
    by_control = (period - state[_TIME, 3]) / nudge + by_speed * speed_rate + by_lag * lag_rate
    step = (2.0 * pi / held_speed - period - by_speed * speed_step - by_lag * lag_step) / by_control
    return speed_step + speed_rate * step, lag_step + lag_rate * step, step, stable and by_control < 0.0


@routine
def _shoot(load: Floats, motor: Floats, density: float, state: Floats, trace: Floats, result: Floats) -> bool:
    """Look for a stable periodic motion, starting from the first turn's ``state``."""
    speed, lag, control = state[_SPEED, 0], state[_LAG, 0], state[_CONTROL, 0]
    nudge = _NUDGE * control
    lag_nudge = nudge * motor[SLOPE]
    speed_step = lag_step = control_step = 0.0
    setbacks, has_footing = 0, False
    for _ in range(40):
        for turn in range(_TURNS):
            state[_SPEED, turn] = speed + (nudge if turn == 1 else 0.0)
            state[_LAG, turn] = lag + (lag_nudge if turn == 2 else 0.0)
            state[_CONTROL, turn] = control - (nudge if turn == 3 else 0.0)  # away from the weakened field
        if speed > 0.0 and control > 0.0 and _turn(load, motor, density, state, trace, result):
            to_speed, to_lag, to_control, stable = _newton_step(
                state, lag, nudge, lag_nudge, motor[HELD_SPEED]
            )
            if stable:
                if abs(to_speed) + abs(to_lag) / motor[SLOPE] + abs(to_control) < _TOLERANCE * control:
                    return True
                # The top speed of a hard-pressed motor is at its base speed, so a step up stops there.
                room = motor[BASE_SPEED] - control
                share = room / to_control if _TOLERANCE * control < room < to_control else 1.0
                speed_step, lag_step, control_step = share * to_speed, share * to_lag, share * to_control
                has_footing = True
                speed, lag, control = speed + speed_step, lag + lag_step, control + control_step
                continue
        setbacks += 1
        if setbacks > (12 if has_footing else 3):
            break
        if has_footing:  # go back halfway to the last sound trial
            speed_step, lag_step, control_step = 0.5 * speed_step, 0.5 * lag_step, 0.5 * control_step
            speed, lag, control = speed - speed_step, lag - lag_step, control - control_step
        else:  # try a running start
            speed, control = 1.25 * speed, 1.25 * control if motor[HELD_SPEED] > 0.0 else control
    return False


@routine
def _settle(load: Floats, motor: Floats, state: Floats, trace: Floats, result: Floats) -> int:
    """Find one design's periodic motion, or why it has none."""
    lightest, widest = inf, 0.0
    for node in range(1, load.shape[1]):
        lightest = load[INERTIA, node] if load[INERTIA, node] < lightest else lightest
        width = load[TRAVEL, node] - load[TRAVEL, node - 1]
        widest = width if width > widest else widest
    response = lightest / motor[SLOPE]
    response = sqrt(response * (response + motor[TIME_CONSTANT]))
    control = motor[FIRST_CONTROL]
    density = _STEPS_IN_RESPONSE / (response * control)
    if not (lightest > 0.0 and density * widest < _STEPS_IN_RESPONSE * _MOST_PARTS):
        return TOO_LIGHT
    density = density if density * widest < _MOST_PARTS else _MOST_PARTS / widest

    # Should Newton's method fail, run the press from idle: it stalls, or gives a better start.
    for attempt in range(2):
        for turn in range(_TURNS):
            state[_SPEED, turn], state[_LAG, turn], state[_CONTROL, turn] = control, 0.0, control
        for count in range(attempt * _LONGEST_RUN):
            result[STALL_TURN] = count + 1.0
            if not _turn(load, motor, density, state, trace, result):
                return STALLS
        if _shoot(load, motor, density, state, trace, result):
            return STEADY
    return UNSTEADY


@kernel
def settle(ok: Bools, loads: Floats, motors: Floats, traces: Floats, results: Floats) -> None:
    """Fill ``traces`` and ``results`` for the designs that are ``ok``. Motors are referred to the crank."""
    state = np.empty((_STATES, _TURNS))
    for design in range(len(ok)):
        if ok[design]:
            result = results[design]
            result[OUTCOME] = _settle(loads[design], motors[design], state, traces[design], result)
