// Tones that let the eyes stay on the pole.

import { preferences } from "../preferences.js";

const HEARD_WITHIN = 3;

let audio = null;
let lastBeep = -Infinity;

export const isSounding = () => preferences.tones ?? true;

/** A browser allows sound only from a tap. */
export function allowSound() {
  if (!isSounding() || !window.AudioContext) return;
  audio ??= new AudioContext();
  if (audio.state !== "running") audio.resume();
}

function beep(pitch, seconds, delay = 0) {
  if (!isSounding() || audio?.state !== "running") return;
  const start = audio.currentTime + delay;
  const [tone, volume] = [
    new OscillatorNode(audio, { frequency: pitch, type: "triangle" }),
    new GainNode(audio, { gain: 0 }),
  ];
  volume.gain.setTargetAtTime(0.5, start, 0.004);
  volume.gain.setTargetAtTime(0, start + seconds, 0.008);
  tone.connect(volume).connect(audio.destination);
  tone.start(start);
  tone.stop(start + seconds + 0.06);
}

/** Faster and higher as the pole nears its aim, and one long high tone on it. Call it with every position. */
export function approach(metres, isOn) {
  if (metres > HEARD_WITHIN) return;
  const nearness = 1 - Math.sqrt(metres / HEARD_WITHIN);
  const now = performance.now() / 1000;
  if (now - lastBeep < (isOn ? 0.35 : 1.2 - 1.1 * nearness)) return;
  lastBeep = now;
  if (isOn) beep(1568, 0.4);
  else beep(440 + 500 * nearness, 0.05);
}

/** Rising for a point that is stored and sound, falling for one that needs a look. */
export function chime(isSound) {
  (isSound ? [784, 1175] : [392, 262]).forEach((pitch, index) => beep(pitch, 0.13, index * 0.16));
}
