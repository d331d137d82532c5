"""Which of pint's readings to believe. It puts any prefix on any symbol, so mt is a millitonne."""

_PREFIXES = {  # those that engineers put on each unit
    "meter": "nano micro milli centi deci kilo",
    "inch": "micro milli",
    "second": "nano micro milli",
    "gram": "micro milli kilo mega",
    "metric_ton": "kilo",
    "radian": "micro milli",
    "degree": "milli",
    "hertz": "kilo",
    "revolutions_per_minute": "kilo",
    "newton": "micro milli centi deca hecto kilo mega giga",
    "force_gram": "kilo mega",
    "force_pound": "kilo mega",
    "force_metric_ton": "kilo",
    "joule": "milli kilo mega giga",
    "calorie": "kilo",
    "watt": "milli kilo mega giga",
    "volt_ampere": "kilo mega",
    "watt_hour": "kilo mega giga",
    "pascal": "hecto kilo mega giga",
    "bar": "milli kilo",
    "pound_force_per_square_inch": "kilo mega",
    "liter": "milli centi deci",
    "kelvin": "milli",
}
_WITHOUT_PREFIX = {
    *("foot", "yard", "mile", "thou", "micron", "minute", "hour", "day", "week", "year", "turn", "grade"),
    *("pound", "ounce", "slug", "kip", "force_kilogram", "force_ounce", "dyne", "erg", "foot_pound"),
    *("revolutions_per_second", "mile_per_hour", "kilometer_per_hour", "meter_per_second", "foot_per_second"),
    *("horsepower", "british_thermal_unit", "standard_atmosphere", "technical_atmosphere", "torr", "gallon"),
    *("kip_per_square_inch", "millimeter_Hg", "cubic_centimeter", "standard_gravity", "kilometer_per_second"),
}
_SHORTEST_NAME = 5  # letters; a word that long is no chance match


def is_likely(word: str, prefix: str, name: str) -> bool:
    """Whether someone who wrote ``word`` meant the unit that pint calls ``prefix`` and ``name``."""
    if prefix:
        return word.startswith(prefix) or prefix in _PREFIXES.get(name, "").split()
    return (
        word.startswith(name) or len(word) >= _SHORTEST_NAME or name in _PREFIXES or name in _WITHOUT_PREFIX
    )
