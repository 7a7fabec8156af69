// Plays the user's own copy of the recording; the service keeps none.

import { $ } from "./dom.js";
import { moveCursor, onJump } from "./timeline.js";

const audio = $("audio");
let frame;

/** Says why nothing can be played, or clears that. */
function setUnplayable(reason) {
  $("no-file").hidden = !reason;
  $("no-file-reason").textContent = reason;
  $("play").disabled = Boolean(reason);
}

function showPlaying() {
  cancelAnimationFrame(frame);
  $("play").ariaLabel = audio.paused ? "Play" : "Pause";
  $("play").classList.toggle("playing", !audio.paused);
  if (audio.paused) return;
  moveCursor(audio.currentTime);
  frame = requestAnimationFrame(showPlaying);
}

// play() also rejects when a pause overtakes it. Real faults arrive as an error event.
const play = () => audio.play().catch(() => {});

/** Without a file, only stops. */
export function loadPlayer(file) {
  URL.revokeObjectURL(audio.src);
  if (file) audio.src = URL.createObjectURL(file);
  else audio.removeAttribute("src");
  audio.load();
  setUnplayable(file ? "" : "The service keeps no audio, so playing needs your copy.");
  showPlaying();
  moveCursor(0);
}

audio.onplay = audio.onpause = showPlaying;
audio.onerror = () => setUnplayable("This browser cannot play that format. A converted copy will do.");
$("play").onclick = () => (audio.paused ? play() : audio.pause());

onJump((time, startPlaying) => {
  moveCursor(time);
  if ($("play").disabled) return;
  audio.currentTime = time;
  if (startPlaying) play();
});
