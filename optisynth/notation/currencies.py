"""The currencies that a unit may hold. Each is a dimension of its own, so that none converts into another."""

_CODES = {  # ISO 4217
    *("AED", "ARS", "AUD", "BGN", "BRL", "CAD", "CHF", "CLP", "CNY", "COP", "CZK", "DKK", "EGP", "EUR"),
    *("GBP", "HKD", "HUF", "IDR", "ILS", "INR", "JPY", "KRW", "KZT", "MXN", "MYR", "NOK", "NZD", "PHP"),
    *("PKR", "PLN", "RON", "RSD", "RUB", "SAR", "SEK", "SGD", "THB", "TRY", "TWD", "UAH", "USD", "VND"),
    "ZAR",
}
# $ and ¥ each stand for several currencies, so they are not taken for any one code.
_SIGNS = {"€": "EUR", "£": "GBP", "₹": "INR", "$": "$", "¥": "¥"}
SIGNS = "".join(_SIGNS)


def currency_of(word: str) -> str | None:
    """The currency that a code or a sign stands for, if any."""
    return word.upper() if word.upper() in _CODES else _SIGNS.get(word)
