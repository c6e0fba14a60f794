"""Every code that the program can show has its words, in all four languages."""

import json
import re

from firmware_bridge.messages.fix import Quality
from rover.formats.wording import text_of
from rover.geodesy.outcome import Caution, Reason
from rover.survey.doubts import warning
from tests.support import templates
from tests.support.outside import ROOT

TEXTS = {
    key: texts for path in (ROOT / "rover/ui/text").iterdir() for key, texts in json.loads(path.read_bytes()).items()
}


def found(pattern, *globs):
    return {
        match for glob in globs for path in ROOT.glob(glob) for match in re.findall(pattern, path.read_text("utf-8"))
    }


def test_translations_take_the_same_values():
    for key, texts in TEXTS.items():
        assert len(texts) == 4 and all(texts), key
        values = [set(re.findall(r"{\w+}", text)) for text in texts]
        assert all(value <= {"{name}"} for value in values) if key.startswith("link.") else values == [values[0]] * 4, (
            key
        )


def test_every_key_and_code_has_a_text():
    wanted = found(r'\bt\("([\w.-]+\w)"[,)]', "rover/ui/js/**/*.js", "rover/formats/templates/*.html")
    wanted |= {f"doubt.{code}" for code in found(r'(?<![\w.])(?:note|warning|no_number)\(\s*"(\w+)"', "rover/**/*.py")}
    wanted |= {
        f"link.{code}"
        for code in found(r'LinkError\(\s*"(\w+)"', "firmware_bridge/links/*.py", "firmware_bridge/ntrip/client.py")
    }
    wanted |= {f"doubt.{note.name.lower()}" for notes in (Reason, Caution) for note in notes if note != "ok"}
    wanted |= {f"fix.{quality}" for quality in Quality}
    assert len(wanted) > 250 and not wanted - TEXTS.keys()


def test_doubts_can_be_joined_and_sit_in_a_csv():
    for key, texts in TEXTS.items():
        if key.startswith("doubt.") and key != "doubt.carried":
            values = {name: "fixed" if name == "fix" else 'a, "b"' for name in re.findall(r"{(\w+)}", texts[0])}
            assert not re.search('[,;"]', text_of(warning(key.removeprefix("doubt."), **values))), key


def test_the_catalogue_of_the_services_messages_matches_the_source():
    """`python -m tests.support.templates` drops what is left over, and lists what is missing."""
    in_source, catalogued = templates.texts(), json.loads(templates.CATALOGUE.read_bytes()).keys()
    wanted = {template for template, (_, is_prose) in in_source.items() if is_prose}
    assert len(wanted) > 800
    assert not wanted - catalogued, "missing"
    assert not catalogued - in_source.keys(), "left over"
