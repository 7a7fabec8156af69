"""Turns the corpus into folders of labelled audio. What is already rendered is kept."""

import shutil
import subprocess
import tarfile
from dataclasses import dataclass
from pathlib import Path

SOUNDFONT = Path("/usr/share/sounds/sf2/FluidR3_GM.sf2")  # which training leaves out
CLASSICAL = (
    "abc",
    "bach_en_fr_suites",
    "beethoven",
    "chopin_mazurkas",
    "corelli",
    "grieg_lyric_pieces",
    "mozart",
    "scarlatti_sonatas",
    "tchaikovsky_seasons",
)


def render(midi: Path, folder: Path) -> None:
    """Plays a MIDI file into `folder` as FLAC, with its labels beside it."""
    audio = folder / f"{midi.stem}.flac"
    if audio.exists():
        return
    folder.mkdir(parents=True, exist_ok=True)
    for suffix in (".key", ".keys", ".beats"):
        if midi.with_suffix(suffix).exists():
            shutil.copyfile(midi.with_suffix(suffix), audio.with_suffix(suffix))
    stereo, partial = folder.parent / "stereo.wav", folder.parent / "partial.flac"
    synth = ["fluidsynth", "-niq", "-g", "0.6", "-o", "synth.dynamic-sample-loading=1"]
    subprocess.run(
        [*synth, "-F", stereo, "-r", "22050", SOUNDFONT, midi], check=True, capture_output=True
    )
    encode = ["ffmpeg", "-nostdin", "-v", "error", "-y", "-i", str(stereo), "-ac", "1"]
    subprocess.run([*encode, "-compression_level", "0", partial], check=True)
    stereo.unlink()
    partial.rename(audio)


@dataclass(frozen=True)
class Corpus:
    """`root` holds real/ and midi.tar.xz; `work` receives what is made from them."""

    root: Path
    work: Path
    pieces: Path  # from `make profiles`

    def midi(self, name: str) -> list[Path]:
        unpacked = self.work / "midi"
        if not unpacked.exists():
            partial = self.work / "midi.partial"
            with tarfile.open(self.root / "midi.tar.xz") as archive:
                archive.extractall(partial)
            partial.rename(unpacked)
        return sorted((unpacked / "dev" / name).glob("*.mid"))

    def real(self, name: str) -> list[Path]:
        return sorted((self.root / "real" / name).glob("*.ogg"))

    def dev(self, *names: str) -> list[Path]:
        for name in names:
            for midi in self.midi(name):
                render(midi, self.work / "dev" / name)
        return [
            path for name in names for path in sorted((self.work / "dev" / name).glob("*.flac"))
        ]
