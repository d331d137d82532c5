"""From a file's bytes to its text, in whichever encoding it was saved."""

import codecs
import re
from collections.abc import Sequence

from optisynth.errors import refusal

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
