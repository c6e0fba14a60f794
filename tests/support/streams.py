"""A receiver's bytes through the joiner, and through the live pipeline, with no link."""

from pynmeagps import NMEAReader

from firmware_bridge.messages.framer import Framer
from firmware_bridge.messages.joiner import FixJoiner
from rover.formats.position_record import record_of
from rover.geodesy.pack import load_pack
from rover.service.field.live import Live
from rover.service.outputs.nmea_out import NmeaOut
from rover.survey.marks import Models
from rover.survey.setup import HeightChoice
from rover.survey.stretch import Stretch

MODELS, CHOICE = Models(load_pack()), HeightChoice("ln02")


def join(*pieces, joiner=None, **options):
    joiner = joiner or FixJoiner(backdate=True, **options)
    return joiner.feed(Framer().feed(b"".join(pieces))) + joiner.finish()


def live_on(data, setup):
    """Each epoch as an occupation gets it, and what NMEA out sends. A list holds the bytes of several connections."""
    live, records, sent = Live(), [], []
    live.new_source(is_replay=True, first_day=None)
    live.context = Stretch((), setup)
    out = NmeaOut([None], live, lambda fix: live.position(CHOICE, MODELS, fix))
    out.outlets[0].connections.add(type("Program", (), {"write": staticmethod(sent.append)})())
    live.observers.on_sentences.append(out.relay)
    live.observers.on_epoch.append(lambda fix, _: records.append(record_of(live.position(CHOICE, MODELS, fix))))
    for connection in data if isinstance(data, list) else [data]:
        live.restart()
        for frame in Framer().feed(connection):
            live.feed([frame], 0.0)
    return records, [NMEAReader.parse(line) for line in b"".join(sent).splitlines(True) if line.startswith(b"$G")], sent
