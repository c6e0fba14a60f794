// The direction of walking, from the track: over plain http a browser has no compass.

const STRIDE = { fixed: 0.6, float: 1.5 };
const ROUGH_STRIDE = 4;

let anchor = null;

/** In radians from north, and null until the rover has walked. */
export let heading = null;

/** `held` keeps it while the pole is moved about near its aim, where the feet stand still. */
export function followTrack({ e, n, fix }, held) {
  if (e == null) return;
  // A change of fix makes the position jump, which is no step.
  if (held || anchor?.fix !== fix) anchor = { e, n, fix };
  if (Math.hypot(e - anchor.e, n - anchor.n) < (STRIDE[fix] ?? ROUGH_STRIDE)) return;
  heading = Math.atan2(e - anchor.e, n - anchor.n);
  anchor = { e, n, fix };
}

/** A way to the east and north, as forward and right for someone who faces `azimuth`. */
export const facing = (azimuth, east, north) => [
  east * Math.sin(azimuth) + north * Math.cos(azimuth),
  east * Math.cos(azimuth) - north * Math.sin(azimuth),
];
