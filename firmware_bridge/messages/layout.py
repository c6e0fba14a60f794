"""Reads chosen fields of a binary message by pyubx2's or pysbf2's table of it.

Their parsers build an object of every field, which takes minutes for a day's log. Tests hold this module to them.
"""

import struct
from collections.abc import Mapping
from typing import Any

_STRUCT_CODES = {"U": "BH_I", "X": "BH_I", "I": "bh_i", "F": "___f___d"}


class Layout:
    def __init__(self, table: Mapping[str, Any], *names: str) -> None:
        """`names` may name whole fields and the parts of bit fields."""
        self._scales: list[tuple[int, float]] = []
        self._bits: list[tuple[int, int, int]] = []
        codes, slots = "<", dict[str, int]()
        for name, entry in table.items():
            if len(slots) == len(names):
                break
            kind, detail = (entry, None) if isinstance(entry, str) else entry
            parts = detail if isinstance(detail, Mapping) else {name: kind}
            size, shift, slot = int(kind[1:]), 0, len(set(slots.values()))
            for part, width in parts.items():
                if part in names:
                    slots[part] = slot
                    if parts is detail:
                        self._bits.append((names.index(part), shift, (1 << int(width[1:])) - 1))
                    elif detail:
                        self._scales.append((names.index(part), detail))
                shift += int(width[1:])
            codes += _STRUCT_CODES[kind[0]][size - 1] if slot in slots.values() else f"{size}x"
        self._struct, self._slots = struct.Struct(codes), [slots[name] for name in names]

    def fits(self, payload: bytes) -> bool:
        return len(payload) >= self._struct.size

    def read(self, payload: bytes) -> list[Any]:
        """In the order of the names, and scaled as the table says."""
        if not self.fits(payload):
            raise ValueError("the message is too short")
        raw = self._struct.unpack_from(payload)
        values = [raw[slot] for slot in self._slots]
        for place, shift, mask in self._bits:
            values[place] = values[place] >> shift & mask
        for place, scale in self._scales:
            values[place] *= scale
        return values
