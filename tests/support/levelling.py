"""A simulated village near Brig whose levelled heights are tilted against HTRANS."""

import numpy as np

from rover import Transformer

CENTRE = 2_642_200.0, 1_129_600.0


def tilt(e, n):
    return 0.05 + 2e-5 * (e - CENTRE[0]) - 1e-5 * (n - CENTRE[1])


def village(residual=tilt, blunder=0.0):
    """25 points on a lattice of 2 by 2 km, with both heights. P12 is the middle one."""
    east, north = (axis.ravel() for axis in np.meshgrid(*(middle + np.linspace(-1000, 1000, 5) for middle in CENTRE)))
    ln02 = Transformer("lv95+chvrf", "lv95+ln02").transform(e=east, n=north, h=700.0).h + residual(east, north)
    ln02[12] += blunder
    return "name,e,n,ln02,chvrf\n" + "".join(f"P{i},{east[i]},{north[i]},{ln02[i]:.5f},700\n" for i in range(25))
