"""The press as one rotating mass at the crank: J(φ)·φ̈ + ½J′(φ)·φ̇² = M_motor − M(φ)."""
