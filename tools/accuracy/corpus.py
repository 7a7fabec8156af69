"""Turns the corpus into folders of labelled audio. What is already rendered is kept."""

import shutil
import subprocess
import tarfile
from dataclasses import dataclass
from pathlib import Path

SOUNDFONTS = Path("/usr/share/sounds/sf2")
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
TRAINING_PIECES = 8  # of each mode, from each set

# The two never share a soundfont. Training audio is dry and at the analysis rate, to render fast.
DEV_SOUND = ("-r", "22050", str(SOUNDFONTS / "FluidR3_GM.sf2"))
TRAINING_SOUND = ("-r", "11025", "-R", "0", "-C", "0", str(SOUNDFONTS / "TimGM6mb.sf2"))


def render(midi: Path, folder: Path, sound: tuple[str, ...]) -> None:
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
    subprocess.run([*synth, "-F", stereo, *sound, midi], check=True, capture_output=True)
    encode = ["ffmpeg", "-nostdin", "-v", "error", "-y", "-i", str(stereo), "-ac", "1"]
    subprocess.run([*encode, "-compression_level", "0", partial], check=True)
    stereo.unlink()
    partial.rename(audio)


def last_beat(midi: Path) -> float:
    return float(midi.with_suffix(".beats").read_text().splitlines()[-1].split()[0])


@dataclass(frozen=True)
class Corpus:
    """`root` holds real/ and midi.tar.xz; `work` receives what is made from them."""

    root: Path
    work: Path

    def midi(self, split: str, name: str) -> list[Path]:
        unpacked = self.work / "midi"
        if not unpacked.exists():
            partial = self.work / "midi.partial"
            with tarfile.open(self.root / "midi.tar.xz") as archive:
                archive.extractall(partial)
            partial.rename(unpacked)
        return sorted((unpacked / split / name).glob("*.mid"))

    def real(self, name: str) -> list[Path]:
        return sorted((self.root / "real" / name).glob("*.ogg"))

    def dev(self, *names: str) -> list[Path]:
        for name in names:
            for midi in self.midi("dev", name):
                render(midi, self.work / "dev" / name, DEV_SOUND)
        return [
            path for name in names for path in sorted((self.work / "dev" / name).glob("*.flac"))
        ]

    def training(self) -> list[Path]:
        """Folders with the shortest pieces of each classical set: profiles need few examples."""
        for name in CLASSICAL:
            pieces = sorted(self.midi("train", name), key=last_beat)
            for mode in ("major", "minor"):
                chosen = [midi for midi in pieces if mode in midi.with_suffix(".key").read_text()]
                for midi in chosen[:TRAINING_PIECES]:
                    render(midi, self.work / "train" / name, TRAINING_SOUND)
        return [self.work / "train" / name for name in CLASSICAL]
