"""One account at a network, used for many clients. Networks lock an account that is refused too often."""

import asyncio
import contextlib
import time

from firmware_bridge.errors import LinkError
from firmware_bridge.links.link import Connection, Endpoint

# Seconds. A login that has worked is only in use elsewhere; one that never has is probably wrong.
_AFTER_SUCCESS, _WITHOUT_SUCCESS = 60.0, 900.0


class Account:
    def __init__(self) -> None:
        self._one_at_a_time = asyncio.Lock()
        self._has_worked = False
        self._refusal: tuple[LinkError, float] | None = None

    def check(self) -> None:
        """Raises the refusal for as long as it is remembered."""
        if self._refusal and time.monotonic() < self._refusal[1]:
            raise LinkError(self._refusal[0].code, f"The upstream {self._refusal[0]}", final=True)

    async def open(self, endpoint: Endpoint) -> Connection:
        async with contextlib.nullcontext() if self._has_worked else self._one_at_a_time:
            self.check()
            try:
                connection = await endpoint.open()
            except LinkError as error:
                if error.code in ("login", "redirect_login"):
                    self._refusal = error, time.monotonic() + (_AFTER_SUCCESS if self._has_worked else _WITHOUT_SUCCESS)
                raise
        self._has_worked = True
        return connection
