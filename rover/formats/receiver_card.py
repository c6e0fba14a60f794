"""A receiver's health card, as plain values for the app and as lines for a terminal."""

from typing import Any

from firmware_bridge.links.attendant import Report
from firmware_bridge.receivers.health import Health
from rover.formats.catalogue import Words
from rover.survey.doubts import Doubt
from rover.survey.health import findings
from rover.survey.setup import Setup


def card_of(health: Health, setup: Setup, report: Report | None) -> dict[str, Any]:
    fix, identity = health.fix, report and report.identity
    return {
        "name": identity and str(identity),
        "firmware": identity and identity.firmware,
        "messages": health.messages,
        "rate": health.interval and round(1 / health.interval, 1),
        "position": fix
        and {
            "message": fix.form.name,
            "fix": str(fix.quality),
            "step_position": float(f"{fix.form.step_position * 1000:.3g}"),
            "step_h": float(f"{fix.form.step_h * 1000:.3g}"),
        },
        "findings": [doubt.as_json() for doubt in findings(health, setup)],
        "set_up": report
        and {
            "state": report.state,
            "succeeded": report.succeeded,
            "accepted": sum(answer.outcome == "accepted" for answer in report.answers),
            "failures": [
                {"need": a.command.need, "command": a.command.text, "outcome": a.outcome, "reason": a.reason}
                for a in report.failures
            ],
            "lacking": report.lacking,
        },
    }


def card_lines(card: dict[str, Any]) -> list[str]:
    words, position, set_up = Words(), card["position"], card["set_up"]
    firmware = f", firmware {card['firmware']}" if card["firmware"] else ""
    lines = [f"Receiver: {card['name'] or 'unknown make'}{firmware}"]
    if set_up and set_up["state"] == "done":
        lines.append(f"Commands accepted: {set_up['accepted']}. They last until the receiver loses power.")
        for failure in set_up["failures"]:
            said = words(f"receiver.{failure['outcome']}", need=words(f"need.{failure['need']}"))
            lines.append(f"  {said} {failure['command']}" + (f" ({failure['reason']})" if failure["reason"] else ""))
        lines += [f"  {words('receiver.still_lacks', need=words(f'need.{need}'))}" for need in set_up["lacking"]]
    lines.append(f"Sends: {', '.join(card['messages']) or 'nothing'}")
    if position:
        rate = f" at {card['rate']:g} Hz" if card["rate"] else ""
        steps = words("receiver.steps", position=f"{position['step_position']:g}", h=f"{position['step_h']:g}")
        steps = f", {steps}" if position["step_h"] else ""
        lines.append(f"Position: {words('fix.' + position['fix'])}, from {position['message']}{rate}{steps}")
    doubts = [Doubt.from_json(found) for found in card["findings"]]
    lines += [f"{'Note' if doubt.weight == 'note' else 'Warning'}: {words.doubt(doubt)}" for doubt in doubts]
    return lines + [words("receiver.healthy")] * bool(position and all(doubt.weight == "note" for doubt in doubts))
