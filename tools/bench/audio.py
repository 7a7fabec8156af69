"""The recordings that are measured, generated once and kept."""

import sys
from pathlib import Path

from .plan import Plan
from .process import Command, run

FFMPEG = ["ffmpeg", "-nostdin", "-loglevel", "error"]
ENCODERS = {
    "MP3": ("mp3", ["-codec:a", "libmp3lame", "-b:a", "192k", "-f", "mp3"]),
    "AAC": ("m4a", ["-codec:a", "aac", "-aac_coder", "fast", "-b:a", "192k", "-f", "ipod"]),
    "FLAC": ("flac", ["-codec:a", "flac", "-sample_fmt", "s16", "-f", "flac"]),
}
CLIP_SECONDS = 30
SEMITONES = [1, -4, 3, -2, 5, 0, -5, 2, -3, 4, -1, 6, -2]


def kept(path: Path, arguments: Command) -> Path:
    if not path.exists():
        print(f"Making {path}", file=sys.stderr)
        unfinished = path.with_suffix(".part")
        run([*FFMPEG, "-y", *arguments, unfinished])
        unfinished.rename(path)
    return path


def master(plan: Plan) -> Path:
    """The example piece played at one speed after another, so that key and tempo keep changing.

    Each channel gets noise of its own and one is delayed: a decoder has less to do on mono, or on
    sound with an empty top octave, than on a real recording.
    """
    example = plan.folder / "example.wav"
    run([plan.clavis, "example", example])
    graph = [
        f"[0]aresample=44100,asetrate={round(44100 * 2 ** (step / 12))},aresample=44100[take{at}]"
        for at, step in enumerate(SEMITONES)
    ]
    takes = "".join(f"[take{at}]" for at in range(len(SEMITONES)))
    graph += [
        f"{takes}concat=n={len(SEMITONES)}:v=0:a=1,pan=stereo|c0=c0|c1=c0,adelay=0|4S[music]",
        "anoisesrc=r=44100:color=pink:amplitude=0.05:seed=1[left]",
        "anoisesrc=r=44100:color=pink:amplitude=0.05:seed=2[right]",
        "[left][right]join[noise]",
        "[music][noise]amix=duration=first:normalize=0",
    ]
    mixing = ["-i", example, "-filter_complex", ";".join(graph), "-t", plan.scale.track_seconds]
    return kept(plan.folder / "master.wav", [*mixing, "-f", "wav"])


def track(plan: Plan, codec: str = "MP3") -> Path:
    extension, encoder = ENCODERS[codec]
    return kept(plan.folder / f"track.{extension}", ["-i", master(plan), *encoder])


def long_recording(plan: Plan) -> Path:
    looped = ["-stream_loop", plan.scale.long_repeats - 1, "-i", track(plan)]
    return kept(plan.folder / "long.mp3", [*looped, "-codec", "copy", "-f", "mp3"])


def longest_recording(plan: Plan) -> Path:
    """Four times the long one: the default --max-duration. Coarse, to be quick to decode."""
    coarse = ["-i", master(plan), "-ac", 1, "-ar", 8000, "-codec:a", "pcm_u8", "-f", "wav"]
    looped: Command = ["-stream_loop", -1, "-i", kept(plan.folder / "coarse.wav", coarse)]
    seconds = 4 * plan.scale.long_repeats * plan.scale.track_seconds * 0.998  # a copy ends late
    return kept(
        plan.folder / "longest.wav", [*looped, "-t", seconds, "-codec", "copy", "-f", "wav"]
    )


def opening(plan: Plan, seconds: int) -> Path:
    cut = ["-i", track(plan), "-t", seconds, "-codec", "copy", "-f", "mp3"]
    return kept(plan.folder / f"first-{seconds}.mp3", cut)


def song(plan: Plan) -> Path:
    return opening(plan, plan.scale.song_seconds)


def clip(plan: Plan) -> Path:
    return opening(plan, CLIP_SECONDS)


def editions(mp3: Path, count: int) -> list[bytes]:
    """The same sound under different ID3v1 titles, so that no upload comes from the cache."""
    content = mp3.read_bytes()
    return [content + f"TAGedition {number}".encode().ljust(128, b"\0") for number in range(count)]
