"""Questions and commands to a receiver, amid whatever else it is sending."""

import asyncio
import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeVar

from firmware_bridge.receivers import PROFILES
from firmware_bridge.receivers.profile import Command, Identity, Profile, found

# All makes must be asked before a serial port gives up on a baud rate.
_BETWEEN_QUESTIONS = 0.15
# An answer may queue behind a second of other output.
_ANSWER_SECONDS = 1.5
_TRIES = 2
_MOST_HEARD = 131_072

T = TypeVar("T")


@dataclass(frozen=True)
class Answer:
    command: Command
    outcome: Literal["accepted", "refused", "unanswered"]
    reason: str | None = None
    """In the receiver's words."""


class Dialogue:
    def __init__(self, write: Callable[[bytes], None]) -> None:
        self.has_heard = False
        self._write, self._heard, self._news = write, b"", asyncio.Event()

    def hear(self, data: bytes) -> None:
        self.has_heard, self._heard = True, (self._heard + data)[-_MOST_HEARD:]
        self._news.set()

    async def identify(self) -> tuple[Profile, Identity] | None:
        def recognised() -> tuple[Profile, Identity] | None:
            return next(((each, known) for each in PROFILES if (known := each.identify(self._heard))), None)

        self._heard = b""
        for question in (question for profile in PROFILES for question in profile.questions):
            self._write(question)
            if known := await self._wait_for(recognised, _BETWEEN_QUESTIONS):
                return known
        return await self._wait_for(recognised, _ANSWER_SECONDS)

    async def completed(self, profile: Profile, identity: Identity) -> Identity:
        def whole() -> Identity | None:
            known = profile.identify(self._heard)
            return known if known and known.model and known.firmware and known.port else None

        if profile.further_question:
            self._write(profile.further_question)
            await self._wait_for(whole, _ANSWER_SECONDS)
            await asyncio.sleep(_BETWEEN_QUESTIONS)  # the rest of a long answer is no answer to the first command
        return profile.identify(self._heard) or identity

    async def send(self, command: Command) -> Answer:
        def answered() -> Answer | None:
            if command.refused.search(self._heard):
                reason = found(command.refused.pattern, self._heard) if command.refused.groups else None
                return Answer(command, "refused", reason)
            return Answer(command, "accepted") if command.accepted.search(self._heard) else None

        self._heard, answer = b"", None
        for _ in range(_TRIES):
            self._write(command.data)
            if answer := await self._wait_for(answered, _ANSWER_SECONDS):
                break
        if command.instead and (answer is None or answer.outcome == "refused"):
            return await self.send(command.instead)
        return answer or Answer(command, "unanswered")

    async def _wait_for(self, look: Callable[[], T | None], seconds: float) -> T | None:
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                while look() is None:
                    self._news.clear()
                    await self._news.wait()
        return look()
