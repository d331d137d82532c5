"""The names that a study's own metric cannot have.

This list never grows. A metric that is added later gives way to a study's own of the same name, so that
a study which worked with one release works with the next.
"""

from optisynth.notation.expressions import FUNCTIONS

_FIRST_METRICS = """
    available_energy bdc_angle bdc_error bearing_pressure bearing_pv clutch_heat contact_speed
    die_bearing_pressure die_buckling_safety die_gain die_height die_peak_pin_force die_peak_press_force
    die_pin_force die_pin_shear die_press_force die_punch_shortening die_punch_stress die_pusher_stroke
    die_size die_stroke die_travel die_work disturbing_torque drive_work dwell_angle dwell_error
    dwell_residual dwell_rms efficiency energy_per_stroke energy_swing flywheel_mass force_ratio
    forming_angle forming_drive_work forming_elastic_work forming_friction_work forming_gravity_work
    forming_inertia_work friction_work frictionless_tonnage_margin height inertia_share
    max_bearing_pressure max_bearing_pv max_pressure_angle mean_power mean_speed min_transmission_angle
    motor_idle_speed motor_peak_torque motor_rms_torque motor_thermal_load moving_mass peak_acceleration
    peak_disturbing_torque peak_force peak_guide_moment peak_jerk peak_side_force peak_speed peak_torque
    pin_gap quietest_flywheel ram_depth rated_torque rated_torque_with_friction reduced_inertia
    required_flywheel_inertia rim_speed rim_stress rim_thickness run_up_time shaking_force
    single_stroke_rate single_stroke_slowdown snap_through_work speed_fluctuation sticking_angle stroke
    target_phase target_rms target_worst time_ratio tonnage_margin transmitted_torque useful_work width
    working_angle zone_angle zone_mean_speed zone_peak_speed zone_speed_variation zone_time
"""
_COLUMNS_AND_WORDS = ("id", "status", "feasible", "violation", "job", "pi", "yield", "worst", "std")
RESERVED = frozenset((*_FIRST_METRICS.split(), *_COLUMNS_AND_WORDS, *FUNCTIONS))
