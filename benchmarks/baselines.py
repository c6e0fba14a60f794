"""How right `rover baseline` is, and how true its sigma, on baselines whose answers are known.

python benchmarks/baselines.py FOLDER [whole] [sessions] [alpine] [systems] [--engine NAME] [--shift MINUTES]

FOLDER holds the sets that baseline_sets.py names. They are other people's data, and not part of the project.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
from baseline_sets import REAL, alpine, solve
from measuring import scratch

# A session's length, and how often one starts in a set that lasts a day. Minutes.
STEPS = {15: 60, 30: 120, 60: 120, 120: 120, 240: 240}
AIRS = {"as simulated": 0.0, "dry": -0.03, "sultry": 0.03}
"""Metres of zenith delay that each kilometre of air between the stations has more."""


def rms(values):
    return np.sqrt(np.mean(np.square(values), axis=0))


def triple(values, sign=""):
    return " / ".join(f"{value:{sign}.1f}" for value in values)


def whole(run, options):
    print("\nWhole sessions. East / north / up in mm.")
    for name in "wettzell", "hers_hert", "pasa_scoa":
        for title, chosen in (name, REAL[name]), ("  swapped", REAL[name].swapped()):
            result = run(chosen, 0, chosen.minutes)
            print(f"{title:<12}{result.fix:<6} error {triple(result.error, '+')}, sigma {triple(result.sigma)}")
    results = [run(REAL["garr_mata"], first, 120) for first in range(options.shift, 1321, 120)]
    fixed, errors = sum(result.fix == "fixed" for result in results), [result.error for result in results]
    print(f"garr_mata, {len(results)} times 2 h: {fixed} fixed, RMS of all {triple(rms(errors))}")
    wrong = run(REAL["zegv_delf"], 22 * 60, 15)
    print(f"zegv_delf at 22:00: {wrong.fix}, error {triple(wrong.error, '+')}, sigma {triple(wrong.sigma)}")


def summary(title, results):
    fixed = [result for result in results if result.fix == "fixed"]
    for kind, some in ("fixed", fixed), ("float", [result for result in results if result.fix != "fixed"]):
        if some:
            errors, sigmas = np.array([r.error for r in some]), np.array([r.sigma for r in some])
            ratios = np.abs(errors) / sigmas
            print(
                f"{title:<11}{kind} {len(some):>3} of {len(results):<4} RMS {triple(rms(errors)):<20}"
                f"median sigma {triple(np.median(sigmas, axis=0)):<23}"
                f"within 2 sigmas {' / '.join(f'{share:.0%}' for share in (ratios <= 2).mean(axis=0)):<20}"
                f"worst {triple(ratios.max(axis=0))} sigmas"
            )


def sessions(run, options):
    print("\nSessions of 15 min to 4 h, every second one with the stations swapped. East / north / up in mm.")
    results = []
    for name, chosen in REAL.items():
        for minutes, step in STEPS.items():
            starts = range(options.shift, chosen.minutes - minutes + 1, step if chosen.minutes > 240 else minutes)
            for number, first in enumerate(starts):
                result = run(chosen.swapped() if number % 2 else chosen, first, minutes)
                results.append((name, minutes, result))
                print(name, minutes, first, result.fix, *result.error.round(1), *result.sigma.round(1), file=sys.stderr)
    for name in REAL:
        summary(name, [result for of_set, _, result in results if of_set == name])
    for minutes in STEPS:
        summary(f"{minutes} min", [result for _, length, result in results if length == minutes])
    summary("all", [result for *_, result in results])


def mountains(run, options):
    print("\nSimulated Alpine rovers, 10 km from the base, 1 h. Height error and sigma in mm.")
    for climb in 0, 450, 1500:
        for hour in 8, 11:
            chosen = alpine(options.folder, f"dh{climb}_{hour}h.rnx.gz")
            airs = AIRS if climb else {"as simulated": 0.0}
            results = {air: run(chosen, 0, 60, air=-delay * climb / 1000) for air, delay in airs.items()}
            results["swapped"] = run(chosen.swapped(), 60 * (hour - 8), 60)
            cells = (f"{air} {r.fix} {r.error[2]:+.1f} ({r.sigma[2]:.0f})" for air, r in results.items())
            print(f"{climb:>5} m higher, {hour:>2} h:", ", ".join(cells))


def systems(run, options):
    print("\nConstellations: wettzell in sessions of 5 min, and zegv_delf in sessions of 15 min.")
    for name, minutes, step, choices in (
        ("wettzell", 5, 5, {"GPS": 1, "+Galileo": 9, "+BeiDou": 33, "+both": 41}),
        ("zegv_delf", 15, 120, {"GPS": 1, "+GLONASS": 5}),
    ):
        for title, bits in choices.items():
            starts, flags = range(0, REAL[name].minutes, step), ["--rtklib", f"pos1-navsys={bits}"]
            summary(title, [run(REAL[name], first, minutes, flags) for first in starts])


def main():
    parts = {"whole": whole, "sessions": sessions, "alpine": mountains, "systems": systems}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=lambda text: Path(text).resolve())
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; all by default")
    parser.add_argument("--engine", default="pyrtklib5")
    parser.add_argument("--shift", type=int, default=0, help="minutes by which every window starts later")
    options = parser.parse_args()
    sys.stdout.reconfigure(line_buffering=True)
    with scratch() as folder:

        def run(chosen, first, minutes, flags=(), air=0.0):
            return solve(options.folder, folder, chosen, first, minutes, ["--engine", options.engine, *flags], air)

        for part in options.parts or parts:
            parts[part](run, options)


if __name__ == "__main__":
    main()
