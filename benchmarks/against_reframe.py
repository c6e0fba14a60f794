"""Our results against swisstopo's REFRAME library on random points. It needs Java and the package swissreframe."""

import numpy as np
from swissreframe import initialize_reframe

from rover import Transformer

COUNT = 20_000


def main():
    reframe, random = initialize_reframe(), np.random.default_rng(1)
    east, north = random.uniform(2_485_000, 2_835_000, COUNT), random.uniform(1_075_000, 1_296_000, COUNT)
    h = random.uniform(200, 4500, COUNT)
    # Half of them within 3 m of a seam of the interpolation.
    east[::2] = east[::2] // 1000 * 1000 + 500 + random.uniform(-3, 3, COUNT // 2)
    for height in "lhn95", "ln02":
        ours = Transformer("lv95", f"lv03+{height}").transform(e=east, n=north, h=h)
        points = np.column_stack([east, north, h])[ours.ok].tolist()
        theirs = [reframe.compute_reframe(point, "lv95", "lv03_military", "ellipsoid", height) for point in points]
        apart = np.abs(np.column_stack([ours.e, ours.n, ours.h])[ours.ok] - theirs) * 1000
        print(
            f"LV03 and {height.upper()} on {len(points)} points: at worst {apart[:, :2].max():.4f} mm in position, "
            f"{apart[:, 2].max():.2f} mm in height; {(apart[:, 2] > 0.3).sum()} beyond 0.3 mm"
        )


if __name__ == "__main__":
    main()
