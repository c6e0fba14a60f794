"""`rover adjust` with full reliability on simulated networks of 200 and 2000 points, and how that grows."""

import sys

import numpy as np
from scipy.spatial import KDTree

from benchmarks.measuring import on_one_core, run_command, scratch
from tests.support.networks import level_table, mes_line, point_table, scattered, session_table


def network(count, terrestrial):
    """Every 25th point is known. Each is in two sessions of 50 neighbours, and levelled to its two nearest."""
    places = list(scattered(count - 4, size=round(250 * count**0.5)).values())
    truth = {f"{'P' if at % 25 else 'K'}{at}": place for at, place in enumerate(places)}
    names, plan = list(truth), np.array(places)[:, :2]
    sessions = [[names[at] for at in strip] for axis in (0, 1) for strip in plan[:, axis].argsort().reshape(-1, 50)]
    nearest = KDTree(plan).query(plan, 6)[1]
    files = {
        "gnss.csv": session_table(truth, sessions, noise=1.0),
        "levelling.csv": level_table(truth, [(names[near[0]], names[at]) for near in nearest for at in near[1:3]]),
    }
    if terrestrial:
        lines = ["$$ME"]
        for near in nearest:
            lines.append(mes_line("ST", names[near[0]]))
            for at, (d_e, d_n) in zip(near[1:], plan[near[1:]] - plan[near[0]], strict=True):
                lines.append(mes_line("RI", names[at], np.arctan2(d_e, d_n) * 200 / np.pi % 400))
                lines.append(mes_line("DP", names[at], np.hypot(d_e, d_n)))
        files["sights.mes"] = "\n".join(lines)
    return files, point_table(truth)


def measure(count, terrestrial):
    files, known = network(count, terrestrial)
    with scratch() as folder:
        for name, text in (files | {"known.csv": known}).items():
            (folder / name).write_text(text)
        # Among so many honest observations a few are rejected by chance, which is exit code 1.
        tolerant = (
            "import sys; from rover.cli.main import main\ntry: main()\nexcept SystemExit as e: sys.exit(e.code > 1)"
        )
        command = [sys.executable, "-c", tolerant, "adjust", *(folder / name for name in files), "--from", "lv95+ln02"]
        options = ["--known", folder / "known.csv", "--residuals", folder / "residuals.csv"]
        seconds, megabytes = run_command([*command, *options])
        return seconds, megabytes, len((folder / "residuals.csv").read_text().splitlines()) - 1


def main():
    on_one_core()
    for title, terrestrial in ("GNSS and levelling", False), ("with directions and distances", True):
        small, large = measure(200, terrestrial), measure(2000, terrestrial)
        for count, (seconds, megabytes, observations) in (200, small), (2000, large):
            print(f"{title}, {count} points, {observations} observations: {seconds:.1f} s, {megabytes:.0f} MB")
        print(f"  ten times the points: {large[0] / small[0]:.1f} times the time, {large[1] / small[1]:.1f} the memory")


if __name__ == "__main__":
    main()
