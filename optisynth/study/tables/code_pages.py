"""The Windows code page of a table that is not in Unicode. Only its titles depend on it."""

import codecs
import re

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


def as_unicode(data: bytes) -> bytes:
    """The same bytes if they are in a Unicode encoding, or else their text in UTF-8."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or data[:200].count(0) > 2:
        return data
    try:
        data.decode()
    except UnicodeDecodeError:
        data = data.removeprefix(codecs.BOM_UTF8)
        return data.decode(_code_page(data), errors="replace").encode()
    return data


def _code_page(data: bytes) -> str:
    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())[:_SAMPLE]
    as_utf8 = sample.decode(errors="replace")
    if len(re.findall("[^\0-\x7f\ufffd]", as_utf8)) > as_utf8.count("\ufffd"):
        return "utf-8"  # with a stray byte
    for page, words in _TELLTALES.items():
        if re.search(words, sample.decode(page, errors="replace")):
            return page
    if not re.search(rb"[\x80-\xff]{3}", sample):
        return "cp1252"  # accents and signs within Latin words
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
