"""The service's messages in the app's languages."""

import json
import re

import pytest

from rover.service.translations.templates import PLACEHOLDER, templates
from rover.service.translations.translator import translate
from tests.support.templates import CATALOGUE

ITALIAN_FRAMES = {"LV95": "MN95", "LV03": "MN03", "LHN95": "RAN95", "LN02": "LF02"}


@pytest.mark.parametrize(
    ("english", "language", "expected"),
    [
        ("There is no job 7.", "de", "Es gibt keinen Auftrag 7."),
        ("  note: its data is simulated", "de", "  Hinweis: die Daten sind simuliert"),
        (
            "  WARNING: the ambiguities could not be fixed (ratio 1.6 where 3 is needed). This is the float solution.",
            "de",
            "  WARNUNG: Die Mehrdeutigkeiten liessen sich nicht fixieren (Ratio 1.6, nötig 3). "
            "Dies ist die Float-Lösung.",
        ),
        ("There is no job 7.", "en", "There is no job 7."),
        (
            "Nothing was imported. On line 3: h 'abc' is not a number.",
            "it",
            "Non è stato importato nulla. Vedi riga 3: h 'abc' non è un numero.",
        ),
        (
            "  2 not converted: the height is missing; outside the LV03 triangle mesh\nThe file is empty.",
            "it",
            "  2 senza conversione: manca la quota; fuori dalla maglia triangolare MN03\nIl file è vuoto.",
        ),
        (
            "Reading e from column 2 (Ost), n from column 3 (Nord).",
            "de",
            "Gelesen wird e aus Spalte 2 (Ost), n aus Spalte 3 (Nord).",
        ),
        (
            "Some new words. 12 names begin with 0. The file is empty.",
            "de",
            "Some new words. 12 names begin with 0. Die Datei ist leer.",
        ),
        (
            "  note: a.gz cannot be read (some library's words).",
            "de",
            "  Hinweis: a.gz ist nicht lesbar (some library's words).",
        ),
        (
            "body.antenna.pole: Input should be less than or equal to 10; body.name: Field required",
            "de",
            "Stab: darf höchstens 10 sein; body.name: Angabe fehlt",
        ),
    ],
)
def test_values_and_messages_within_messages(english, language, expected):
    assert translate(english, language) == expected


@pytest.mark.parametrize("name", ["'LN02 to 7'", "'no height'", "'a. The file is empty.'", '"l\'eau, LV95"', "'{0}'"])
def test_the_users_words_stay(name):
    assert translate(f"This job has no point {name}.", "fr") == f"Ce chantier n’a pas de point {name}."


def test_a_files_name_keeps_its_frame():
    assert translate("There is no file in a/LV95.zip.", "fr") == "Il n’y a aucun fichier dans a/LV95.zip."


@pytest.mark.parametrize("unknown", ["", "Brig to Visp", "We were asked to move 3 of the LN02 points."])
def test_what_is_unknown_is_not_half_translated(unknown):
    assert translate(unknown, "fr") == unknown


@pytest.mark.parametrize("piece", ["1 to 2, ", "1 to ", "line ", ".", "'", "(empty) "])
def test_a_long_line_loses_no_value(piece):
    line = piece * (1990 // len(piece))
    assert re.findall(r"\d", translate(line, "fr")) == re.findall(r"\d", line)


def test_every_template_is_recognised_with_its_values_in_their_places():
    def filled(text, names):
        return PLACEHOLDER.sub(lambda found: f"{names.index(found[1]) + 11}", text)

    right = {}  # a doubt and a message may have the same English
    for template in templates():
        text = filled(template.translations["it"], template.names)
        text = re.sub(r"\b(LV95|LV03|LHN95|LN02)\b", lambda found: ITALIAN_FRAMES[found[0]], text)
        right.setdefault(filled(template.translations["en"], template.names), []).append(text)
    assert not {english: got for english, texts in right.items() if (got := translate(english, "it")) not in texts}


def test_translations_keep_placeholders_options_and_commands_and_spell_as_the_swiss_do():
    def kept(text):
        return set(re.findall(r"\{\w+\}|(?<![\w-])--[a-z-]+|`[^`]+`", text))

    for path in CATALOGUE.parent.glob("*.json"):
        for english, texts in json.loads(path.read_bytes()).items():
            assert texts is None or len(texts) == 3, english
            assert all(text and "ß" not in text and kept(text) == kept(english) for text in texts or ()), english


def test_the_route_keeps_the_order(serve):
    service = serve()
    english = "There is no job 7."
    asked = {"language": "fr", "messages": [english, "unheard of"]}
    assert service.call("POST", "translations", json=asked) == {
        "messages": ["Il n’y a pas de chantier 7.", "unheard of"]
    }
