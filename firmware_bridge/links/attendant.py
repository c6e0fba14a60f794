"""Identifies a link's receiver and sets it up, and does so again whenever it has forgotten."""

import asyncio
import logging
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from firmware_bridge.links.dialogue import Answer, Dialogue
from firmware_bridge.links.link import Link
from firmware_bridge.receivers.health import Health
from firmware_bridge.receivers.profile import Identity, Need

_log = logging.getLogger(__name__)

_LOOK_EVERY = 0.2
# The sky may come only every fifth second.
_STREAM_SECONDS = 7.0
_ASK_AGAIN_AFTER = 15.0
_ROUNDS_WHILE_IT_TALKS = 2
_MOST_UNANSWERED = 3


@dataclass
class Report:
    state: Literal["asking", "unknown", "identified", "sending", "checking", "done"] = "asking"
    identity: Identity | None = None
    answers: list[Answer] = field(default_factory=list)
    lacking: list[Need] = field(default_factory=list)
    """In the stream, after all the commands."""

    @property
    def failures(self) -> list[Answer]:
        """An optional command counts only if what it was for is missing."""
        return [
            answer
            for answer in self.answers
            if answer.outcome != "accepted" and (not answer.command.optional or answer.command.need in self.lacking)
        ]

    @property
    def succeeded(self) -> bool:
        return self.state == "done" and not self.failures and not self.lacking


class Attendant:
    """It exists only because the user asked: nothing else ever sends a receiver a question or a command."""

    def __init__(self, link: Link, health: Callable[[float | None], Health], configure: bool, raw: bool) -> None:
        """`health` judges the stream since a monotonic time, or over its last seconds."""
        self.report, self.raw = Report(), raw
        self._link, self._health, self._configure = link, health, configure
        self._task: asyncio.Task[None] | None = None
        link.guest = self
        if link.connected:
            self.connected()

    def connected(self) -> None:
        self.disconnected()
        self._dialogue = Dialogue(self._link.write)
        self._task = asyncio.create_task(self._attend())

    def hear(self, data: bytes) -> None:
        self._dialogue.hear(data)

    def disconnected(self) -> None:
        if self._task:
            self._task.cancel()
            self._task = None

    def dismiss(self) -> None:
        self.disconnected()
        self._link.guest = None

    async def _attend(self) -> None:
        while True:
            self.report = report = Report()
            await self._visit(report)
            if not self._configure:
                return
            if report.state == "done" and report.answers:
                await self._until_it_forgets(report)
            else:  # it may still be starting, or be switched on later behind an adapter
                await asyncio.sleep(_ASK_AGAIN_AFTER)

    async def _visit(self, report: Report) -> None:
        dialogue, known = self._dialogue, None
        for _ in range(_ROUNDS_WHILE_IT_TALKS):
            if (known := await dialogue.identify()) or not dialogue.has_heard:
                break
        if known is None:
            report.state = "unknown"
            if not dialogue.has_heard:
                self._link.try_next_rate()
            return
        self._link.vouch()
        profile, report.identity = known
        report.identity = await dialogue.completed(*known)
        if not self._configure:
            report.state = "identified"
            return
        report.state = "sending"
        for command in profile.commands(report.identity, self.raw):
            report.answers.append(answer := await dialogue.send(command))
            if answer.outcome != "unanswered":
                self._link.vouch()
            if [each.outcome for each in report.answers[-_MOST_UNANSWERED:]] == ["unanswered"] * _MOST_UNANSWERED:
                break
        report.state = "checking"
        report.lacking = await self._check_stream()
        report.state = "done"
        if report.succeeded:
            _log.info("%s is set up for surveying, until it is switched off.", report.identity)
        else:
            missed = dict.fromkeys([*report.lacking, *(answer.command.need for answer in report.failures)])
            _log.warning("%s could not be set up for: %s.", report.identity, ", ".join(missed))

    async def _check_stream(self) -> list[Need]:
        """An acknowledgement proves nothing: it may be about another port."""
        since = time.monotonic()
        while True:
            await asyncio.sleep(_LOOK_EVERY)
            health = self._health(since)
            lacking = self._wanted(health.lacking)
            if (not lacking and health.interval) or time.monotonic() - since > _STREAM_SECONDS:
                return lacking

    async def _until_it_forgets(self, report: Report) -> None:
        """Behind an adapter or a network bridge, a receiver can lose its power while the link stays up."""
        while not set(self._wanted(self._health(None).lacking)) - set(report.lacking):
            await asyncio.sleep(5 * _LOOK_EVERY)

    def _wanted(self, needs: list[Need]) -> list[Need]:
        return [need for need in needs if self.raw or need is not Need.RAW]
