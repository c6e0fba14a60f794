"""The cadastre in INTERLIS 1: DM01, in its three languages and with the cantons' additions.

Cantons append fields, so the federal ones keep their places. But they refine enumerations, which shifts the codes.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from rover.formats.drawings.builder import BROKEN, Builder, number
from rover.formats.drawings.cadastre import interlis_layer, unreliable_height
from rover.formats.drawings.faces import faces_at, faces_of
from rover.formats.drawings.frames import LN02, position_named
from rover.formats.drawings.itf import Row, Table, read_tables
from rover.formats.drawings.model import Layer, Reference
from rover.formats.drawings.recognition import marked_encoding
from rover.formats.drawings.records import Labels, clean
from rover.geodesy.errors import RoverError
from rover.survey.doubts import note
from rover.survey.geometry import Vertex, signed_area

_TRANSLATIONS = {
    **{f"LFP{order}": f"PFP{order}" for order in "123"},
    **{f"HFP{order}": f"PFA{order}" for order in "123"},
    "Grenzpunkt": "Point_limite Punto_di_confine",
    "Hoheitsgrenzpunkt": "Point_limite_ter PCGiurisdizionale",
    "Grundstueck": "Immeuble Fondo",
    "GrundstueckPos": "PosImmeuble PosFondo",
    "Liegenschaft": "Bien_fonds Bene_immobile",
    "SelbstRecht": "DDP DPSSP",
    "BoFlaeche": "SurfaceCS SuperficieCS",
    "Gebaeudenummer": "Numero_de_batiment Numero_di_edificio",
    "Einzelobjekt": "Objet_divers Oggetto_singolo",
    "Flaechenelement": "Element_surfacique Elemento_con_superficie",
    "Linienelement": "Element_lineaire Elemento_lineare",
    "Punktelement": "Element_ponctuel Elemento_puntiforme",
    "Gemeindegrenze": "Limite_commune Confine_comunale",
    "Flurname": "Nom_local Nome_locale",
    "FlurnamePos": "PosNom_local PosNome_locale",
    "Gebaeudeeingang": "Entree_batiment Entrata_edificio",
    "HausnummerPos": "PosNumero_maison PosNumero_casa",
}
_GERMAN = {name: german for german, names in _TRANSLATIONS.items() for name in names.split()}
_PIPELINE_TOPICS = ("Rohrleitungen", "Conduites", "Condotte")
_MARKS = ("Stein", "Kunststoffzeichen", "Bolzen", "Rohr", "Pfahl", "Kreuz", "unversichert")
_LETTERING = {
    "GrundstueckPos": ("Grundstueck", 2, 1, "Grundstueck"),
    "FlurnamePos": ("Flurname", 1, 1, "Flurname"),
    "OrtsnamePos": ("Ortsname", 1, 1, "Ortsname"),
    "HausnummerPos": ("Gebaeudeeingang", 9, 1, "Gebaeudeeingang"),
    "LokalisationsNamePos": ("LokalisationsName", 1, 3, "Lokalisation"),
}
"""By table: the table and the field that hold the words, the field where the place begins, and the layer."""


def read_itf(content: bytes, builder: Builder) -> None:
    try:
        text = content.decode(marked_encoding(content))
    except UnicodeError:
        text = content.decode("latin-1")
    tables = read_tables(text.rstrip("\x1a"), builder)
    model = " ".join(dict.fromkeys(table.model for table in tables))
    builder.state(Reference(position_named(model)))
    _Cadastre(tables, builder, federal=bool(re.fullmatch(r"(DM01AV|MD01M[OU])CH\S*", model))).read()


class _Cadastre:
    def __init__(self, tables: list[Table], builder: Builder, federal: bool) -> None:
        self.builder, self.federal = builder, federal
        self.tables: defaultdict[str, list[Row]] = defaultdict(list)
        self.taken: set[str] = set()
        seen = Counter((table.topic, table.name) for table in tables)
        if max(seen.values(), default=0) > 1:  # its references would be ambiguous
            raise RoverError("The INTERLIS file holds a topic twice. Export each municipality into a file of its own.")
        for table in tables:
            name, boundary = re.subn("_Geometri[ea]$", "", clean(table.name))
            pipeline = "Leitung." * (table.topic in _PIPELINE_TOPICS)
            self.tables[pipeline + _GERMAN.get(name, name) + "_Geometrie" * boundary] += table.rows

    def read(self) -> None:
        for name in ("LFP1", "LFP2", "LFP3", "HFP1", "HFP2", "HFP3", "Hilfsfixpunkt"):
            for row in self._take(name):
                self._control_point(row, name)
        for name in ("Grenzpunkt", "Hoheitsgrenzpunkt"):
            for row in self._take(name):
                self._point(row, 2, self._labels(name, row[1], name, Punktzeichen=self._mark(row[6])))
        self._parcels()
        self._land_cover()
        self._objects()
        self._tiling("Gemeindegrenze", 2, lambda _: self._labels("Gemeindegrenze"))
        self._lettering()
        self._the_rest()

    def _take(self, name: str) -> list[Row]:
        self.taken.add(name)
        return self.tables[name]

    def _labels(self, layer: str, name: str = "", code: str = "", **attributes: str) -> Labels:
        if layer not in self.builder.layers:
            self.builder.layers[layer] = interlis_layer(layer)
        stated = {key: clean(value) for key, value in attributes.items() if value}
        return {"layer": layer, "name": clean(name), "code": code, "attributes": stated}

    def _mark(self, code: str) -> str:
        return {str(at): mark for at, mark in enumerate(_MARKS) if self.federal}.get(code, code)

    def _point(self, row: Row, at: int, labels: Labels, h: float | None = None) -> None:
        if place := _place(row, at):
            self.builder.point(place._replace(h=h), labels)
        else:
            self.builder.count(BROKEN)

    def _control_point(self, row: Row, name: str) -> None:
        mark = {"LFP1": row[11], "LFP2": row[11], "LFP3": row[10]}.get(name, "")
        labels = self._labels(name, row[2], name, NBIdent=row[1], Punktzeichen=self._mark(mark))
        # The height is known by its place alone, so the accuracies and reliabilities after it must be in theirs.
        in_order = re.fullmatch(r"-?\d{1,4}\.\d{2,4}( (\d{1,3}(\.\d+)?|@) [01@]){2}", " ".join(row.fields[5:10]), re.A)
        if row[5] and not in_order:
            self.builder.count(note("drawing_unknown_fields"))
        elif row[5]:
            self.builder.state(replace(LN02, position=self.builder.drawing.reference.position))
            labels["sigma_h"] = float(row[8]) / 100 or None if row[8] else None
            labels["warning"] = unreliable_height() if row[9] == "1" else None
        self._point(row, 3, labels, float(row[5]) if in_order else None)

    def _parcels(self) -> None:
        for prefix in ("", "Proj"):
            estates = {row.id: row for row in self._take(f"{prefix}Grundstueck")}
            for name in ("Liegenschaft", "SelbstRecht", "Bergwerk"):
                tiles = prefix + name == "Liegenschaft"
                labels = partial(self._parcel, prefix + name, estates, 4 if tiles else 2)
                if tiles:
                    self._tiling(name, 2, labels)
                else:
                    self._surfaces(prefix + name, labels)

    def _parcel(self, layer: str, estates: dict[str, Row], area_at: int, row: Row) -> Labels:
        estate = estates.get(row[0], Row("", []))
        return self._labels(layer, estate[2], NBIdent=estate[1], EGRID=estate[3], Flaechenmass=row[area_at])

    def _land_cover(self) -> None:
        # Buildings come first among the kinds, and roads next. Those with a number show how far buildings reach.
        numbered = {row[0] for row in self._take("Gebaeudenummer")}
        buildings = {row[4] for row in self.tables["BoFlaeche"] if row.id in numbered}
        layers = {"1": "Strasse_Weg"} if self.federal or buildings == {"0"} else {}
        layers |= dict.fromkeys({"0"} if self.federal else {"0", *buildings}, "Gebaeude")
        self._tiling("BoFlaeche", 1, lambda row: self._labels(layers.get(row[4], "Bodenbedeckung"), Art=row[4]))
        self._surfaces(
            "ProjBoFlaeche", lambda row: self._labels("Proj" + layers.get(row[2], "Bodenbedeckung"), Art=row[2])
        )

    def _objects(self) -> None:
        kinds = {row.id: row[2] for row in self._take("Einzelobjekt")}

        def of_object(row: Row) -> Labels:
            kind = kinds.get(row[0], "")
            return self._labels("Mauer" if kind == "0" else "Einzelobjekt", Art=kind)

        def of_pipeline(_: Row) -> Labels:
            return self._labels("Leitungsobjekt")

        for prefix, labels in (("", of_object), ("Leitung.", of_pipeline)):
            self._surfaces(f"{prefix}Flaechenelement", labels)
            self._lines(self._take(f"{prefix}Linienelement"), labels)
            for row in self._take(f"{prefix}Punktelement"):
                self._point(row, 1, labels(row))

    def _lettering(self) -> None:
        for name, (source, words_at, place_at, layer) in _LETTERING.items():
            words = {row.id: row[words_at].replace("_", " ") for row in self._take(source)}
            for row in self._take(name):
                if place := _place(row, place_at):
                    azimuth = number(row[place_at + 2] or "100", f"A direction in {name}")  # in gon
                    self._labels(layer)
                    self.builder.text(place, words.get(row[0], ""), layer, rotation=90 - 0.9 * azimuth)

    def _the_rest(self) -> None:
        """Lines need no model. Beside a cadastre they are its administration, and hidden at first."""
        is_cadastre = bool(self.builder.drawing.areas)
        for name, rows in self.tables.items():
            if name not in self.taken and not re.search("^Pos|^Symbol|Pos$|Symbol$", name):
                self.builder.layers.setdefault(name, Layer(visible=not is_cadastre))
                self._lines(rows, partial(lambda layer, _: self._labels(layer), name))
                if unread := sum(not row.lines for row in rows):
                    self.builder.leave_out(name, unread)

    def _lines(self, rows: list[Row], labels: Callable[[Row], Labels]) -> None:
        for row in rows:
            for line in row.lines:
                self.builder.line(line, labels(row))

    def _surfaces(self, name: str, labels: Callable[[Row], Labels]) -> None:
        """Each boundary line names its object."""
        boundaries: defaultdict[str, list[list[Vertex]]] = defaultdict(list)
        for row in self._take(f"{name}_Geometrie"):
            boundaries[row[0]] += row.lines
        owners = {row.id: row for row in self._take(name)}
        for owner, lines in boundaries.items():
            row = owners.get(owner, Row("", []))
            if faces := faces_of(lines):
                self.builder.area(max(faces, key=lambda face: signed_area(face[0])), labels(row))
            else:
                self.builder.count(note("drawing_open_areas"))
                self._lines([replace(row, lines=lines)], labels)

    def _tiling(self, name: str, place_at: int, labels: Callable[[Row], Labels]) -> None:
        """The boundary lines are shared, and each object has a point within its area."""
        boundaries, rows = self._take(f"{name}_Geometrie"), self._take(name)
        faces = faces_of(line for row in boundaries for line in row.lines)
        placed = [(row, place) for row in rows if (place := _place(row, place_at))]
        found = faces_at(faces, [place for _, place in placed])
        claims = Counter(found)
        whole = [(row, at) for (row, _), at in zip(placed, found, strict=True) if at is not None and claims[at] == 1]
        for row, at in whole:
            self.builder.area(faces[at], labels(row))
        if len(whole) < len(rows) or not rows:
            self.builder.count(note("drawing_open_areas"), len(rows) - len(whole))
            self._lines(boundaries, lambda _: labels(Row("", [])))


def _place(row: Row, at: int) -> Vertex | None:
    """None unless both fields look like Swiss coordinates."""
    if all(re.fullmatch(r"\d{5,7}(\.\d+)?", row[place], re.ASCII) for place in (at, at + 1)):
        return Vertex(float(row[at]), float(row[at + 1]))
    return None
