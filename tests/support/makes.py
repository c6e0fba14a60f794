"""Simulated receivers of four makes on pseudo-terminals. Each starts as it leaves the factory, and keeps nothing.

They answer as the real dialogues and the makers' examples do. No physical receiver was tried.
"""

import contextlib
import os
import re
import select
import struct
import threading
import time
from datetime import timedelta
from functools import reduce

from tests.support import binary, sentences
from tests.support.peers import Terminal
from tests.support.sentences import LAT, LON, NOON, H, clock, sentence
from tests.support.ubx import ubx


class Make:
    """`refuses` and `ignores` are patterns of commands. With `deaf`, it acknowledges and changes nothing."""

    baud = 115200
    factory_output = frozenset()
    factory_decimals = 8, 4

    def __init__(self, path, refuses=None, ignores=None, deaf=False, baud=None):
        self.path, self.refuses, self.ignores, self.deaf, self.baud = path, refuses, ignores, deaf, baud or self.baud
        self.heard, self.commands = bytearray(), []
        self._started = time.monotonic()
        self.plug_in()

    def lose_power(self):
        self.output, self.decimals, self._input = set(self.factory_output), self.factory_decimals, b""

    def plug_in(self):
        self.lose_power()
        self._terminal, self._ended = Terminal(self.path), threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def close(self):
        if not self._ended.is_set():
            self._ended.set()
            self._thread.join()
            self._terminal.close()

    def _run(self):
        import termios

        port, due = self._terminal.master, time.monotonic()
        while not self._ended.is_set():
            readable = select.select([port], [], [], max(due - time.monotonic(), 0))[0]
            understood = termios.tcgetattr(port)[4] == getattr(termios, f"B{self.baud}")
            if readable:
                self.heard += (data := os.read(port, 65536))
                self._input += data * understood
                data = b"".join(self.answers())
            else:
                data, due = self.epoch(), time.monotonic() + 0.1
            with contextlib.suppress(BlockingIOError):
                os.write(port, data if understood else bytes(byte * 7 % 128 + 128 for byte in data))

    def lines(self):
        *lines, self._input = re.split(rb"[\r\n]", self._input)
        return [line.decode("latin-1") for line in lines if line]

    def verdict(self, command):
        """True to accept, False to refuse, None to stay silent."""
        self.commands.append(command)
        if self.ignores and re.search(self.ignores, command):
            return None
        return not (self.refuses and re.search(self.refuses, command))

    def enable(self, *names, decimals=None):
        if not self.deaf:
            self.output, self.decimals = self.output | {*names}, decimals or self.decimals

    def epoch(self):
        moment = NOON + timedelta(seconds=round(time.monotonic() - self._started, 2))
        minutes, metres = self.decimals
        place = f"46{LAT % 1 * 60:.{minutes}f},N,007{LON % 1 * 60:.{minutes}f},E"
        heights = f"{H - 48.021:.{metres}f},M,{48.021:.{metres}f},M"
        messages = {
            "RMC": sentences.rmc(moment),
            "GGA": sentence(f"GNGGA,{clock(moment)},{place},4,12,0.6,{heights},1.0,0000"),
            "GSA": sentence("GNGSA,A,3,04,06,,,,,,,,,,,1.5,0.9,1.2,1"),
            "GSV": sentence("GPGSV,1,1,02,04,62,054,37,06,61,275,47,1"),
            "GST": sentences.gst(moment),
            "PQTMEPE": sentence("PQTMEPE,2,0.008,0.008,0.015,0.011,0.019"),
            "RAWX": ubx(b"\x02\x15", bytes(16)),
            "MeasEpoch": binary.sbf(4027, moment, bytes(6)),
            "1077": sentences.message(1077),
            "107X": sentences.message(1074),
        }
        return b"".join(data for name, data in messages.items() if name in self.output)


class Ublox(Make):
    baud = 38400
    factory_output = frozenset(("GGA", "RMC", "GSA", "GSV"))
    factory_decimals = 5, 1
    _USB_KEYS = {0x209100BD: "GGA", 0x209100AE: "RMC", 0x209100D6: "GST", 0x209102A7: "RAWX"}  # noqa: RUF012

    def __init__(self, path, model="ZED-F9P", port=3, **options):
        """`port` is 3 for USB and 1 or 2 for a UART. Only the F9P tells it."""
        self.model, self.port, self.layers = model, port, set()
        super().__init__(path, **options)

    def answers(self):
        while found := re.search(rb"\xb5\x62(..)(..)", self._input, re.DOTALL):
            end = found.end() + int.from_bytes(found[2], "little")
            if len(self._input) < end + 2:
                return
            kind, payload, self._input = found[1], self._input[found.end() : end], self._input[end + 2 :]
            if kind == b"\x0a\x04":
                texts = b"FWVER=HPG 1.32", b"PROTVER=27.31", b"MOD=" + self.model.encode()
                head = b"EXT CORE 1.00".ljust(30, b"\0") + b"00190000\0\0"
                yield ubx(kind, head + b"".join(text.ljust(30, b"\0") for text in texts))
            elif kind == b"\x06\x00" and self.model == "ZED-F9P":
                yield ubx(kind, bytes([self.port]) + bytes(19)) + ubx(b"\x05\x01", kind)
            elif kind == b"\x06\x8a":
                yield self._set(payload)
            else:
                self.commands += [kind.hex()] * (kind != b"\x06\x00")
                yield ubx(b"\x05\x00", kind)

    def _set(self, payload):
        values = dict(struct.iter_unpack("<IB", payload[4:]))
        self.layers.add(payload[1])
        verdict = self.verdict(" ".join(f"{key:08X}" for key in values))
        if verdict:
            self.enable(*(name for key, name in self._USB_KEYS.items() if values.get(key - 3 + self.port)))
            self.enable(decimals=(7, 3) if values.get(0x10930006) else None)
        return b"" if verdict is None else ubx(bytes((5, verdict)), b"\x06\x8a")


class Mosaic(Make):
    factory_decimals = 5, 4

    def answers(self):
        for line in self.lines():
            name, *values = line.split(",")
            known = name in ("grc", "lif", "sdio", "snp", "sno", "sso")
            verdict = known and (name in ("grc", "lif") or self.verdict(line))
            if line == "S" * 10:
                yield b"\r\nUSB1>"
            elif verdict is False:
                yield b"$R? %s: Invalid command!\r\nUSB1>" % name.encode("latin-1")
            elif name == "lif":
                yield b'$R; lif,Identification\r\n----><hwplatform product="mosaic-X5"/>'
                yield b'<firmware version="4.14.4"/>\r\nUSB1>'
            elif verdict:
                if name in ("sno", "sso") and values[1] == "USB1":
                    self.enable(*values[2].split("+"))
                self.enable(decimals=(5 + int(values[0]), 4) if name == "snp" else None)
                yield b"$R: %s\r\n  Setting, as, asked\r\nUSB1>" % line.encode()


class Um980(Make):
    def answers(self):
        for line in self.lines():
            known = re.fullmatch(r"(?i)VERSIONA|MODE ROVER( SURVEY)?|GP(\w{3}) [\d.]+|RTCM(\d+) \d+", line)
            verdict = bool(known) and (line == "VERSIONA" or self.verdict(line))
            if verdict is not None:
                text = f"$command,{line},response: {'OK' if verdict else 'PARSING FAILD NO MATCHING FUNC'}"
                yield f"{text}*{reduce(lambda total, letter: total ^ ord(letter), text, 0):02X}\r\n".encode("latin-1")
            if line == "VERSIONA":
                yield b'#VERSIONA,79,GPS,FINE,2326,378237000,0,0,18,889;"UM980","R4.10Build13504"*00000000\r\n'
            elif verdict:
                self.enable(known[2] or known[3])


class Lg290p(Make):
    baud = 460800
    factory_output = frozenset(("GGA", "RMC", "GSA", "GSV"))
    factory_decimals = 8, 3

    def answers(self):
        for line in self.lines():
            name, *values = line[1:-3].split(",")
            if not name.startswith("PQTM") or sentence(line[1:-3]).strip().decode() != line:
                continue
            if name == "PQTMVERNO":
                yield sentence("PQTMVERNO,LG290P03AANR01A03S,2024/04/30,10:53:07")
            elif (verdict := self.verdict(line)) is not None:
                if verdict and name == "PQTMCFGMSGRATE":
                    self.enable(values[1].removeprefix("RTCM3-"))
                yield sentence(f"{name},{'OK' if verdict else 'ERROR,1'}")
