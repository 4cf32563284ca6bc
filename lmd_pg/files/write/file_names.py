"""File names for users' names, safe on any system and in a shell or a link."""

import re
import unicodedata
from collections.abc import Iterable

_MOST_BYTES = 120
_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)\w", re.I)  # of Windows, whatever the ending


def file_stems(names: Iterable[str]) -> dict[str, str]:
    """A stem for each name. No two are alike, even where case does not count."""
    plain = {name: _plain(name) for name in names}
    stems, taken = {}, set()
    for name in sorted(plain, key=lambda name: (plain[name] != name, name)):
        stem, count = plain[name], 1
        while stem.casefold() in taken:
            count += 1
            stem = f"{plain[name]}_{count}"
        taken.add(stem.casefold())
        stems[name] = stem
    return stems


def _plain(name: str) -> str:
    letters = unicodedata.normalize("NFC", name)
    kept = "".join(c if unicodedata.category(c)[0] in "LMN" or c in "-_" else " " for c in letters)
    stem = "_".join(kept.split()).lstrip("-_")
    stem = stem.encode()[:_MOST_BYTES].decode(errors="ignore") or "route"
    return f"{stem}_" if _DEVICES.fullmatch(stem) else stem
