"""Help that is grouped: the commands by task, and each command's options by topic."""

from typing import Any

import typer.core

_TASKS = {
    "In the field": ("demo", "serve", "receiver", "ports", "mountpoints"),
    "From observations to points": ("process", "baseline", "antennas", "level", "adjust"),
    "Jobs and point files": ("job", "report", "convert", "fit"),
    "Frames, epochs and devices": ("models", "caster", "site"),
}

# By how an option's name begins. What is in none of these is the command's own, and comes first.
_TOPICS = {
    "Receiver and pole": "--source= --baud --configure --raw --pole --antenna --antex --tilt --altitude-",
    "Base": "--base",
    "Correction source": "--ntrip --source- --mountpoint --permanent-base --near --corrections --pass-through",
    "Heights": "--height= --epoch= --fit= --models",
    "Points and jobs": "--occupations --stops --time-zone --job --category --level= --data-dir",
    "Reading files": "--column --encoding --separator --decimal --date-order --sheet --layer",
    "Replay and dates": "--speed --loop --date=",
    "Output": "--output --format --points --report --language --residuals --nmea-out --device --record",
    "Network": "--host --port= --allow-host --settings",
    "Caster": "--caster- --upstream --network-rtk --login --max-clients",
}
_SHORT_ENOUGH = 8


def _topic_of(flag: str) -> str:
    """A name that ends in = must be the whole name."""
    found = (topic for topic, starts in _TOPICS.items() if f"{flag}=".startswith(tuple(starts.split())))
    return next(found, "Options")


class ByTask(typer.core.TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        for task, names in _TASKS.items():
            with formatter.section(task):
                width = formatter.width - 17
                formatter.write_dl([(f"{name:<11}", self.commands[name].get_short_help_str(width)) for name in names])


class ByTopic(typer.core.TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        parameters = [(p, record) for p in self.get_params(ctx) if (record := p.get_help_record(ctx))]
        sections: dict[str, list[tuple[str, str]]] = {name: [] for name in ("Arguments", "Options", *_TOPICS)}
        for parameter, record in parameters:
            topic = _topic_of(parameter.opts[0]) if len(parameters) > _SHORT_ENOUGH else "Options"
            sections["Arguments" if parameter.param_type_name == "argument" else topic].append(record)
        for name, records in sections.items():
            if records:
                with formatter.section(name):
                    formatter.write_dl(records)
