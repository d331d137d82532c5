"""Text as people save and type it: encodings, typographic signs, and the spelling of names."""

import codecs
import re
from collections.abc import Iterable, Sequence

from optisynth.errors import refusal, suggest

_MARKS = (  # UTF-32 first, since its little-endian mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1251", "cp1250", "cp1252", "cp1253", "cp1254", "gbk", "cp932", "cp949", "cp950"]
_SAMPLE = 65_536  # bytes

# Statistics cannot tell code pages apart on a header's few letters, but a word of the trade can.
_TELLTALES = {
    "cp1251": "мм|кН|МН|[Сс]ила|[Уу]силие|[Вв]ысота",
    "cp1250": "[Ss]iła|[Ww]ysokość|[Vv]ýška",
    "gbk": "高度|行程|位移|载荷|压力",
    "cp932": "高さ|荷重|変位|ストローク",
    "cp949": "높이|하중|변위",
}
# Within a word, these bytes are letters in cp1250 and signs such as ³ or ¿ in cp1252.
_CENTRAL_EUROPEAN = re.compile(
    rb"[a-z][\xb3\xb9\xbe\xbf\x9d\x9f]+[a-z\xe0-\xff][a-z]|[a-z]{3}[\xb3\xb9\xbe\xbf]+[a-z]"
)

# Unicode's own folding (NFKC) would read 10³ as 103 and 1½ as 11/2, so the signs are listed.
_PLAIN = {
    "-": "−‐‑‒–—﹣",
    " ": "\t\n\r\u00a0\u2002\u2003\u2007\u2008\u2009\u200a\u202f\u3000",
    "": "\u00ad\u200b\u200c\u200d\u200e\u200f\u202a\u202c\u2060\ufeff",
    "*": "×·⋅∙∗",
    "/": "÷⁄∕",
    "u": "µμ",
    "°": "º˚",
    "'": "’‘′",
    '"': "”“″",
    "<=": "≤⩽≦",
    ">=": "≥⩾≧",
    "+-": "±",
    " 1/2": "½",
    " 1/4": "¼",
    " 3/4": "¾",
}
_SIGNS = {ord(sign): plain for plain, signs in _PLAIN.items() for sign in signs}
_SIGNS |= {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}  # full-width ASCII
_RAISED = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_LOWERED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")


def decode(data: bytes, name: str, expected: Sequence[str] = ()) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or a Windows code page, with plain line ends.

    Words that are ``expected`` in it help to tell the code page.
    """
    if wide := _wide_encoding(data):
        text = data.decode(wide, errors="replace")
    else:
        data = data.removeprefix(codecs.BOM_UTF8)
        try:
            text = data.decode()
        except UnicodeDecodeError:
            text = data.decode(_code_page(data, expected), errors="replace")
    text = text.replace("\ufeff", "").rstrip("\0\x1a")
    if len(re.findall("[\0-\x08]", text[:_SAMPLE])) > 2:
        raise refusal(f"{name}: this is not a text file.", "Save it as plain text, in UTF-8.")
    return re.sub("\r{0,2}\n|[\r\x85\u2028\u2029]", "\n", text)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:_SAMPLE]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(odd - even) > len(head) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(data: bytes, expected: Sequence[str]) -> str:
    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())[:_SAMPLE]
    if telling := [word.casefold() for word in expected if not word.isascii()]:
        for page in ("cp1252", *_CODE_PAGES):
            if all(word in sample.decode(page, errors="replace").casefold() for word in telling):
                return page
    for page, words in _TELLTALES.items():
        if re.search(words, sample.decode(page, errors="replace")):
            return page
    as_utf8 = sample.decode(errors="replace")
    if len(re.findall("[^\0-\x7f\ufffd]", as_utf8)) > as_utf8.count("\ufffd"):
        return "utf-8"  # with a stray byte
    if _CENTRAL_EUROPEAN.search(sample) and not re.search(rb"[\x80-\xff]{4}", sample):
        return "cp1250"
    if not re.search(rb"[\x80-\xff]{3}", sample):
        return "cp1252"  # accents and signs within Latin words
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def tidy(text: str) -> str:
    """Text with typographic signs and spaces replaced by the plain ones: ``−5 µm²`` is ``-5 um^2``."""
    raised = _RAISED.sub(lambda found: "^" + found[0].translate(_LOWERED), text)
    return " ".join(raised.translate(_SIGNS).split())


def fold(name: str) -> str:
    """A name without what does not count in it: capitals, and spaces or hyphens for underscores."""
    return re.sub("[ _-]+", "_", tidy(name).casefold())


def match(name: str, known: Iterable[str]) -> str | None:
    """The known name that is meant: the very same, or else the only one that differs just in spelling."""
    options = list(known)
    if name in options:
        return name
    folded = fold(name)
    alike = [option for option in options if fold(option) == folded]
    return alike[0] if len(alike) == 1 else None


def quote(written: object) -> str:
    """A user's value for a message: on one line, short, and without control characters."""
    text = str(written).lower() if isinstance(written, bool) else str(written)
    text = text.replace("'", '"') if isinstance(written, list) else text
    text = printable(text if len(text) <= 80 else f"{text[:77]}...")
    return f'"{text}"' if isinstance(written, str) else text


def printable(text: str) -> str:
    """Text on one line, with nothing that a terminal would take as a command."""
    return "".join(character if character.isprintable() else " " for character in text)


def one_of(written: object, known: Iterable[str], what: str) -> str:
    """The known name that is meant. ``what`` completes "this is not ..."."""
    names = list(known)
    if (name := match(str(written), names)) is None:
        raise refusal(f"{quote(written)} is not {what}.", suggest(str(written), names))
    return name


def split_list(text: str) -> list[str]:
    """Quantities between commas, or between semicolons, where a comma may be a decimal sign."""
    if ";" not in text and re.search(r"\d,\d", text):
        remedy = "Write a decimal point, and a unit or a space between values, as in -12.5mm,0mm,40mm."
        raise refusal("a comma between digits is ambiguous.", remedy)
    return [part.strip() for part in text.split(";" if ";" in text else ",") if part.strip()]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
