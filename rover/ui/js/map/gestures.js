// Fingers, the mouse and the keyboard on the map.

const TAP_SLACK = 12;
const KEY_STEP = 60;

/** `hands` has pan(x, y), zoom(factor, place) and tap(x, y). */
export function listen(element, hands) {
  const pointers = new Map();
  const placeOf = (event) => [event.offsetX, event.offsetY];
  let moving = false;

  element.addEventListener("pointerdown", (event) => {
    element.setPointerCapture(event.pointerId);
    moving = pointers.size > 0;
    pointers.set(event.pointerId, placeOf(event));
  });
  element.addEventListener("pointermove", (event) => {
    const [before, now] = [pointers.get(event.pointerId), placeOf(event)];
    if (!before) return;
    const [x, y] = [now[0] - before[0], now[1] - before[1]];
    // A gloved tap wobbles, and must not stop the map from following the rover.
    moving ||= Math.hypot(x, y) > TAP_SLACK;
    if (!moving) return;
    pointers.set(event.pointerId, now);
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    const apart = (place) => Math.max(Math.hypot(place[0] - other[0], place[1] - other[1]), 1);
    if (other) hands.zoom(apart(now) / apart(before), other);
    else hands.pan(x, y);
  });
  for (const ending of ["pointerup", "pointercancel"])
    element.addEventListener(ending, (event) => pointers.delete(event.pointerId));
  // On the click, not on lifting the finger: a panel that opens under it would get the click that follows.
  element.addEventListener("click", (event) => moving || hands.tap(...placeOf(event)));
  element.addEventListener("wheel", (event) => {
    event.preventDefault();
    hands.zoom(Math.exp(-event.deltaY / 400), placeOf(event));
  });
  const keys = {
    ArrowLeft: () => hands.pan(KEY_STEP, 0),
    ArrowRight: () => hands.pan(-KEY_STEP, 0),
    ArrowUp: () => hands.pan(0, KEY_STEP),
    ArrowDown: () => hands.pan(0, -KEY_STEP),
    "+": () => hands.zoom(2),
    "-": () => hands.zoom(0.5),
  };
  element.addEventListener("keydown", (event) => keys[event.key]?.());
}
