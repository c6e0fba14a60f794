"""What a column's header says about its content, in four languages."""

import re
import unicodedata
from dataclasses import dataclass

_WORDS = {
    "e": "e east easting ost osten ostwert rechts rechtswert est",
    "n": "n north northing nord norden nordwert hoch hochwert",
    "x": "x",
    "y": "y",
    "z": "z",
    "lat": "lat latitude breite breitengrad latitudine phi",
    "lon": "lon long lng longitude lange laenge langengrad laengengrad longitudine lambda",
    "h": "h height heights hohe hoehe alt altitude elevation elev hauteur quota altezza altitudine kote cote",
    "name": "name punkt point punto pt pkt nr no num nummer numero number id nom nome punktname punktnummer punktnr "
    "pktnr pointid bezeichnung station",
    "code": "code codice objektcode",
    "note": "note notes remark remarks comment description bemerkung bemerkungen beschreibung kommentar remarque "
    "commentaire nota osservazioni descrizione",
    "epoch": "epoch epoche epoque epoca year jahr annee anno",
    "date": "date datum data time zeit timestamp datetime messdatum aufnahmedatum averagingstart",
    "start": "start begin beginn from von debut inizio startzeit starttime",
    "end": "end ende to bis fin fine stop endzeit endtime",
    "pole": "pole polelength stab stablange stablaenge stabhohe canne palina antennaheight antennenhohe",
}
_ROLE_OF_WORD = {word: role for role, words in _WORDS.items() for word in words.split()}
_EXACT = {"sigmah": "sigma_h", "frame": "frame", "epochellipsoid": "epoch_ellipsoid"}

_HEIGHT_SYSTEMS = {
    **dict.fromkeys(("ln02", "nf02", "lf02"), "ln02"),
    **dict.fromkeys(("lhn95", "ran95"), "lhn95"),
    "bessel": "bessel",
}
_POSITIONS = {
    **dict.fromkeys(("lv95", "mn95", "2056"), "lv95"),
    **dict.fromkeys(("lv03", "mn03", "21781"), "lv03"),
    **dict.fromkeys(("etrs89", "etrs", "chtrs95", "wgs84", "grs80", "ecef"), "global"),
}
_FILLERS = {
    *(
        "m",
        "meter",
        "metre",
        "metres",
        "meters",
        "metri",
        "deg",
        "degrees",
        "grad",
        "dms",
        "dd",
        "utc",
        "u",
        "mum",
        "msm",
    ),
    *("s", "koord", "koordinate", "coord", "coordinate", "coordonnee", "coordinata", "wert", "de", "du", "del", "di"),
    *("mesure", "misura", "measured", "survey", "prov", "in", "geogr", "gps", "gnss"),
}


@dataclass(frozen=True)
class Header:
    role: str | None
    system: str | None = None
    """The height system that it names: ours, or "ellipsoid" (either one), "bessel" or "grs80"."""
    position: str | None = None
    """The position frame that it names: lv95, lv03 or global."""


def read_header(text: str) -> Header:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:100]).replace("φ", "phi").replace("λ", "lambda")
    plain = unicodedata.normalize("NFKD", spaced.replace("º", " ")).encode("ascii", "ignore").decode().lower()
    words = re.findall(r"[a-z0-9]+", plain)
    joined = "".join(words)
    if role := _EXACT.get(joined) or _ROLE_OF_WORD.get(joined):
        return Header(role)

    system = position = None
    roles = []
    for word in words:
        if word in _HEIGHT_SYSTEMS or word.startswith("chvrf"):
            system = _HEIGHT_SYSTEMS.get(word, "chvrf")
        elif word.startswith(("ellip", "elliss")) or word in ("ell", "hell"):
            system = system or "ellipsoid"
        elif word == "normal" and system == "lhn95":
            system = "lhn95-normal"
        elif word in _POSITIONS:
            position = _POSITIONS[word]
        elif word not in _FILLERS:
            roles.append(_ROLE_OF_WORD.get(word))
    # In "Y (Ost)" and "Z / Höhe", the word outranks the letter.
    different = set(roles) - {"x", "y", "z"} if len(set(roles)) == 2 and None not in roles else set(roles)
    role = different.pop() if len(different) == 1 else "h" if system and not roles else None
    if role == "h" and position == "global" and system in (None, "ellipsoid"):
        system = "grs80"
    return Header("h" if role == "z" and system else role, system, position)
