"""Finding the encoding of a text file, or admitting that it is in doubt."""

import codecs
import re
from itertools import pairwise
from pathlib import Path

from lineward.exchange.options import MOST_ROWS, QuestionError, too_large
from lineward.support.errors import LinewardError
from lineward.support.text.advice import advice

_CHUNK = 4_000_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = ("áéíóúüñ", "áàâãçéêíóôõúü", "àâæçéèêëîïôœùûüÿ", "äöüßé", "àèéìòù", "åäöæøé")
# A code page is believable when its letters all come from the alphabet of one language.
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1250": ("ăâîşţ", "ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áéíóöőúüű", "čćđšž", "äöüß"),
    "iso8859_16": ("ăâîșț",),
    "cp1251": ("абвгдеёжзийклмнопрстуфхцчшщъыьэюяіїєґ",),
    "cp1253": ("αβγδεζηθικλμνξοπρσςτυφχψωάέήίόύώϊϋΐΰ",),
    "cp850": _WESTERN,
    "mac_roman": _WESTERN,
}
SIGNS = "\xa0€£°²³µ–—‘’“”„«»…×±§·¿¡№"


def find_encoding(path: Path, given: str) -> str:
    """Find the encoding to read with. Refuse a file that is past the limits, or is not text."""
    with path.open("rb") as file:
        head = file.read(4096)
        file.seek(0)
        rows, words, is_utf8 = 0, set[bytes](), True
        decoder = codecs.getincrementaldecoder("utf-8")()
        while chunk := file.read(_CHUNK):
            breaks = max(chunk.count(b"\n"), chunk.count(b"\r"))
            rows += breaks
            if rows > MOST_ROWS + 100 or (not breaks and len(chunk) == _CHUNK):
                raise too_large(f"{path.name} has too many rows, or a row without an end")
            if not chunk.isascii() and len(words) < 5_000:
                tokens = set(re.findall(rb"[A-Za-z\x80-\xff]+", chunk))
                words |= {token for token in tokens if not token.isascii()}
            try:
                decoder.decode(chunk, final=len(chunk) < _CHUNK)
            except UnicodeDecodeError:
                is_utf8 = False
    if given:
        try:
            "".encode(given)
        except LookupError:
            give = advice(window="Type", command="Give --encoding")
            raise LinewardError(
                f'"{given}" is not an encoding. {give} a name such as utf-8 or cp1250.'
            ) from None
        return given
    for mark, name in _MARKS.items():
        if head.startswith(mark):
            return name
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 16 and min(even, odd) < max(even, odd) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", head)) > len(head) / 50 or head.startswith(b"%PDF"):
        raise LinewardError(
            f"{path.name} is not a table. Give a CSV, TSV, XLSX, XLS or ODS file with a row for "
            "each interruption."
        )
    return "utf-8" if is_utf8 else _code_page(path.name, sorted(words))


def _code_page(name: str, words: list[bytes]) -> str:
    from charset_normalizer import from_bytes

    sample = b" ".join(words)
    readings: dict[str, str] = {}
    for page in _ALPHABETS:
        text = sample.decode(page, "replace")
        # Romanian is written with either a cedilla or a comma below; the first page wins.
        if _believable(text, page) and not (page == "iso8859_16" and "cp1250" in readings.values()):
            readings.setdefault(text, page)
    windows = [page for page in readings.values() if page.startswith("cp125")]
    pages = windows or list(readings.values())
    if len(pages) > 1 and len(words) >= 20:
        ranked = list(from_bytes(sample, cp_isolation=pages))
        if ranked and (len(ranked) == 1 or ranked[0].coherence > ranked[1].coherence + 0.15):
            pages = [ranked[0].encoding]
    if len(pages) == 1:
        return pages[0]
    others = [found.encoding for found in from_bytes(sample)]
    shown = b" ".join(words[:4])
    raise QuestionError(
        f"{name} is not UTF-8, and its code page is in doubt.",
        "--encoding",
        "encoding",
        [
            (page, f"{page}: {shown.decode(page, 'replace')[:60]}")
            for page in dict.fromkeys([*pages, *_ALPHABETS, *others[:3]])
        ],
    )


def _believable(text: str, page: str) -> bool:
    # A sign inside a word, or a capital after a small letter, is a letter of some other page.
    if re.search(r"[^\W\d_][^\w\s’–—][^\W\d_]|ºª|[a-z]{3}[ºª]|[ºª][a-z]", text):
        return False
    foreign = [word for word in text.split() if sum(map(str.isalpha, word)) > 2]
    mixed = [re.search("[A-Za-z]", word) is not None for word in foreign]
    if any(mixed) if page in ("cp1251", "cp1253") else not all(mixed):
        return False
    if any(a.islower() and b.isupper() and not b.isascii() for a, b in pairwise(text)):
        return False
    letters = {char.lower() for char in text if not char.isascii()} - set(SIGNS + "ºª")
    return any(letters <= set(alphabet) for alphabet in _ALPHABETS[page])
