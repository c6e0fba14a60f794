// The tools that take over the map's dock for a while.
//
// `open(scope, map)` gives a `panel` for the dock, `paint(pen, view, colours)`, and perhaps `tap(e, n, reach)`, which
// says whether it took the tap. The scope ends when the tool is closed. `map` has draw() and show(bounds).

import { networkOverlay } from "../network/overlay.js";
import { ruler } from "./ruler.js";

export const OVERLAYS = [
  { key: "ruler.title", icon: "ruler", open: ruler },
  { key: "network.title", icon: "network", open: networkOverlay },
];
