"""The words of column headers in German, French, Italian and English: lower case, without accents or spaces."""


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_HEIGHT = (
    "height heights hohe hoehe hohen hoehen alt altitude elevation elev hauteur quota altezza altitudine kote cote"
)
_WORDS = {
    "e": "e east easting ost osten ostwert rechts rechtswert est ostkoordinate gkode dkode",
    "n": "n north northing nord norden nordwert hoch hochwert nordkoordinate gkodn dkodn",
    "x": "x",
    "y": "y",
    "z": "z zkoordinate zkoordinaten zcoord zkoord",
    "lat": "lat latitude breite breitengrad latitudine phi",
    "lon": "lon long lng longitude lange laenge langengrad laengengrad longitudine lambda",
    "h": f"h {_HEIGHT} ht hgt ele hoehegeom geomalt punkthohe punkthoehe",
    "name": "name punkt point punto pt pkt nr no num nummer numero number id nom nome punktname punktnummer punktnr "
    "pktnr pointid pointname pointno ptid ptname pnr pktnum bezeichnung bez station label site standort identifier "
    "identifikator matricule fid oid objectid egid featureid",
    "code": "code codice objektcode punktcode featurecode",
    "note": "note notes remark remarks comment description bemerkung bemerkungen beschreibung kommentar remarque "
    "commentaire nota osservazioni descrizione word72",
    "epoch": "epoch epoche epoque epoca",
    "date": "date datum data time zeit timestamp datetime messdatum aufnahmedatum averagingstart year jahr annee anno",
    "start": "start begin beginn from von debut inizio startzeit starttime",
    "end": "end ende to bis fin fine stop endzeit endtime",
    "frame": "frame crs srs epsg csname coordinatesystem heightsystem verticaldatum koordinatensystem hohensystem "
    "hoehensystem hohenbezug hoehenbezug bezugsrahmen bezugssystem",
    "epoch_ellipsoid": "epochellipsoid",
    "fit": "fit localfit",
    "fix": "fix fixtype fixquality fixstatus solution solutionstatus solutiontype rtkstatus gnssstatus quality "
    "positionquality losung loesung losungstyp loesungstyp soluzione",
    "status": "status",
    "warning": "warning warnings warnung avertissement avviso",
    "verdict": "verdict",
    "reason": "reason",
}
# In a network's tables these go first: there a Länge is a line's length, and no longitude.
_NETWORK_WORDS = {
    "from": "from von de da start",
    "to": "to nach bis a vers end",
    "dh": "dh deltah heightdifference hohendifferenz hoehendifferenz hohenunterschied hoehenunterschied denivelee "
    "dislivello",
    "length": "length distance dist lange laenge distanz strecke longueur lunghezza distanza",
    "setups": "setups aufstellungen stations stationen stazioni",
    "sigma": "sigma sigmadh sigmadeltah stdev sd",
    "session": "session sessione",
    "sigma_position": "sigmaposition sigmapos sigmalage sigmaen",
    "g": "g gravity schwere",
    "velocity": "velocity rate geschwindigkeit vitesse velocita up",
    "sigma_velocity": "sigmavelocity sigmarate",
    "type": "type",
    "movement": "movement",
}
ROLE_OF_WORD, NETWORK_ROLE_OF_WORD = (
    {word: role for role, words in table.items() for word in words.split()} for table in (_WORDS, _NETWORK_WORDS)
)
WEAK = _set("id fid oid objectid egid featureid station site standort label quality year jahr annee anno")

POLE_PARTS = _set("antenna antenne antennen ant pole rod stab lotstab lotstock canne perche palina asta instrument")
POLE_PHRASE = POLE_PARTS | _set(f"{_HEIGHT} h ht hgt length lange laenge longueur lunghezza de d di la della measured")
POLE = _set(
    "pole polelength poleheight stab stablange stablaenge stabhohe stabhoehe lotstab lotstock canne palina "
    "antennaheight antennenhohe antennenhoehe antheight instrumentenhohe instrumentenhoehe hant"
)

ACCURACY = _set(
    "sigma rms rmse sd std stdev stddev dev deviation standard accuracy acc precision prec uncertainty cq qlty gen "
    "kq mf abw ecart genauigkeit standardabweichung qualitat qualitaet qualite qualita incertitude precisione"
)
VERTICAL = _set(f"{_HEIGHT} z v vt vert vertical vertikal verticale up 1d 3d alti altimetrique altimetrica")
SIGMA = _set(
    "sigmah sigmaz vrms vacc vsdv sdu sdz mfh mfz ecarttypeh hohengenauigkeit hoehengenauigkeit hohenqualitat "
    "hoehenqualitaet hohenfehler hoehenfehler"
)
SIGMA_IN_CENTIMETRES = _set("hoehegen precalt")
"""The cadastre's data model prescribes their unit."""

UNITS = {
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres", "metri"), 1.0),
    **dict.fromkeys(("ft", "feet", "foot"), 0.3048),
    **{"km": 1000.0, "dm": 0.1, "cm": 0.01, "mm": 0.001},
}
NETWORK_UNITS = _set("mgal yr year a jahr an anno")
"""Of gravity, and the year in a velocity's mm/a."""
GLOBAL = _set("etrs wgs grs80 ecef")
"""These name no one datum, and yet no plane."""
FILLERS = _set(
    "m meter metre metres meters metri deg degrees grad dms dd utc koord koordinate koordinaten coord coordinate "
    "coordinates coordonnee coordinata wert de du del di mesure misura measured survey prov in geogr geom gps gnss grid"
)
POINT = _set("point punkt punto")
"""Alone it heads the names. Beside a height it adds nothing."""
NO_SUBJECT = _set("base basis ref reference delta d diff error res residual offset min max")
"""Before east, north and height, these make them another point's, or no position at all."""
