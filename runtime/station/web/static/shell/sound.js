// The horn. It sounds while an alarm is unacknowledged, and while the page is not live.
import { fill, h } from "../lib/dom.js";
import { live } from "../lib/live.js";
import { prefer, preference } from "../lib/preferences.js";
import { icon } from "../widgets/icons.js";

const EVERY = 3000; // ms
const TONES = {
  critical: [988, 784, 988, 784],
  high: [880, 880, 880],
  medium: [660, 660],
  low: [523],
  link: [330, 262],
};
const wanted = () => preference("sound") !== "off";
let audio = null;

function sound() {
  const alarm = live.alarms.find((each) => each.state === "unacknowledged");
  const tones = ["lost", "stale"].includes(live.link) ? TONES.link : TONES[alarm?.priority];
  if (!wanted() || !audio || !tones) return;
  tones.forEach((frequency, place) => {
    const start = audio.currentTime + place * 0.22;
    const [tone, volume] = [new OscillatorNode(audio, { frequency }), new GainNode(audio)];
    volume.gain.setValueAtTime(0.3, start).exponentialRampToValueAtTime(0.01, start + 0.18);
    tone.connect(volume).connect(audio.destination);
    tone.start(start);
    tone.stop(start + 0.18);
  });
}

export function soundButton(scope) {
  const button = h("button.quiet.sound");
  function show() {
    const label = !wanted() ? "Sound is off" : audio ? "Sound is on" : "Tap for sound";
    fill(button, icon(wanted() && audio ? "sound" : "muted"), h("span", label));
    button.ariaLabel = label;
  }
  function start() {
    audio ??= new AudioContext();
    show();
  }
  // A browser makes no sound until the page has been touched, unless it is set up as a kiosk.
  if (navigator.getAutoplayPolicy?.("audiocontext") === "allowed" || navigator.userActivation?.hasBeenActive) start();
  addEventListener("click", ({ target }) => audio || button.contains(target) || start(), { capture: true });
  button.addEventListener("click", () => {
    prefer("sound", wanted() && audio ? "off" : "on");
    start();
  });
  const timer = setInterval(sound, EVERY);
  scope.atEnd(() => clearInterval(timer));
  show();
  return button;
}
