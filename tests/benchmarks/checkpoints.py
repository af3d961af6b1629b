"""What a checkpoint adds to a sweep of cheap models: `python -m tests.benchmarks.checkpoints`.

The two sides run in turns, and the best of three counts.
"""

import tempfile
import time
from pathlib import Path

import numpy as np

import rpsnoise as rn

MOST = 2
"""A sweep with a checkpoint may take this many times as long as one without."""
MODEL = rn.Model(rn.catalogue["hawk-dove"], rn.Fermi(0.1), N=20)


def timed(models, checkpoint):
    began = time.perf_counter()
    results = rn.sweep(rn.fixation, models, checkpoint=checkpoint, progress=False)
    return time.perf_counter() - began, results.to_csv()


def main():
    line, worst = "{:>8}{:>10}{:>10}{:>8}{:>10}".format, 0
    print(line("models", "without", "with", "ratio", "resumed"))
    timed([MODEL], None)
    for count in (1000, 10_000):
        models, rounds = MODEL.grid(w=np.linspace(0, 1, count)), []
        for _ in range(3):
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "sweep.db")
                times, tables = zip(*(timed(models, p) for p in (None, path, path)), strict=True)
            if len(set(tables)) > 1:
                raise SystemExit("a checkpoint changed the table")
            rounds.append(times)
        plain, kept, resumed = np.min(rounds, axis=0)
        print(
            line(
                count, f"{plain:.2f} s", f"{kept:.2f} s", f"{kept / plain:.2f}", f"{resumed:.2f} s"
            )
        )
        worst = max(worst, kept / plain)
    raise SystemExit(f"a checkpoint costs more than {MOST} times" if worst > MOST else 0)


if __name__ == "__main__":
    main()
