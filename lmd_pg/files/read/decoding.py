"""The text of a file, whatever it was saved in."""

import codecs
import re
from pathlib import Path

from lmd_pg.core.errors import LmdError
from lmd_pg.core.words import quoted
from lmd_pg.files.read.layer import Reading

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# What spreadsheets save in.
_CODE_PAGES = [
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("cp932", "gb18030", "cp949", "big5", "mac_roman", "cp850"),
]
_ENOUGH_SYLLABLES = 8  # about three in five Chinese characters have the bytes of one
_WESTERN = "€£¥°ºª§½¼²³µ«»¿¡·…\u00a0\u00b4\u00d7\u2013\u2014\u2018\u2019\u201c\u201d\u201e"


def read_text(path: Path, reading: Reading) -> str:
    data = path.read_bytes()
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = marked or reading.options.encoding or _unmarked_unicode(data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise LmdError(
            f"{quoted(encoding)} is not a known encoding", hint="Try utf-8, cp1252 or shift_jis."
        ) from None
    except UnicodeDecodeError as error:
        if marked or reading.options.encoding or _is_mostly_utf8(data):
            line = data.count(b"\n", 0, error.start) + 1
            raise LmdError(
                f"{path}, line {line}: this is not {encoding} text",
                hint="Save the file as UTF-8, or name its encoding, as in --encoding cp1252.",
            ) from None
        text = data.decode(guess_code_page(str(path), data, reading), "replace")
    if "\0" in text.rstrip("\0"):
        line = text.count("\n", 0, text.index("\0")) + 1
        raise LmdError(
            f"{path}, line {line}: a NUL character, which text does not have",
            hint="Remove it, or give the file the ending of its real format, such as .xlsx.",
        )
    return text.lstrip("\ufeff").rstrip("\0\x1a")


def guess_code_page(source: str, data: bytes, reading: Reading) -> str:
    """Guess a file's code page, and note the guess with a word for the user to check."""
    words = [word for word in re.split(rb'[,;\t\r\n"]+', data) if not word.isascii()]
    sample = b" ".join(list(dict.fromkeys(words))[:500])
    encoding = "cp1252" if _looks_western(sample) else _likeliest_code_page(source, sample)
    example = quoted(words[0].decode(encoding, "replace").strip())
    reading.log.note(
        source,
        f"not UTF-8, so read as {encoding}, which gives {example}. "
        "If that is wrong, pass --encoding",
    )
    return encoding


def _likeliest_code_page(source: str, sample: bytes) -> str:
    import chardet

    found = chardet.detect(sample, include_encodings=_CODE_PAGES, compat_names=False)["encoding"]
    encoding = found and codecs.lookup(found).name
    if encoding in ("gb18030", "cp949"):  # whose everyday characters have the same bytes
        korean = re.sub(r"[\x00-\x7f]", "", sample.decode("cp949", "replace"))
        hangul = re.findall("[가-힣]", korean)
        if len(hangul) < 0.9 * len(korean) and _is_in("gb2312", sample):
            return "gb18030"
        if (
            len(set(hangul)) < _ENOUGH_SYLLABLES
            and _is_in("gb2312", sample)
            and _is_in("cp949", sample)
        ):
            raise LmdError(
                f"{source} is not UTF-8, and has too little text to tell Chinese from Korean",
                hint=f"Pass --encoding gb18030 for {quoted(sample.decode('gb2312'))}, "
                f"or --encoding cp949 for {quoted(sample.decode('cp949'))}.",
            )
    if not encoding or not _is_in(encoding, sample):
        raise LmdError(
            f"{source} is not UTF-8, and its encoding cannot be told",
            hint="Save it as UTF-8, or name its encoding, as in --encoding cp1252.",
        )
    return encoding


def _is_in(encoding: str, data: bytes) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _looks_western(sample: bytes) -> bool:
    """Whether there are only a few accented letters, too few for a statistical guess."""
    text = sample.decode("cp1252", "replace")
    in_a_row = re.search(r"[^\x00-\x7f]{4}", text)
    sign_in_a_word = re.search(r"[a-z][³¹£¥¿¾][a-z]|[¥§][A-Za-z_]", text)
    letters = all(c.isascii() or c.isalpha() or c in _WESTERN for c in text)
    return letters and not in_a_row and not sign_in_a_word


def _unmarked_unicode(data: bytes) -> str:
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) * 4 <= len(data[:400]):
        return "utf-8"
    return "utf-16-be" if even > odd else "utf-16-le"


def _is_mostly_utf8(data: bytes) -> bool:
    """Whether it is UTF-8 with some invalid bytes, which no code page would read right."""
    unusual = re.findall(r"[^\x00-\x7f]", data[:1_000_000].decode(errors="replace"))
    return unusual.count("\ufffd") * 2 < len(unusual)
