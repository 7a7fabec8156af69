"""What the harmony and rhythm networks are asked to get right."""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from .excerpts import SONGS, Excerpt, Library, labels_at
from .music.piece import CONTENTS, NO_CHORD, UNKNOWN, Array, Random, pick, transposed
from .nets.harmony import FRAMES_PER_STEP, HarmonyNet
from .nets.rhythm import RhythmNet

HARMONY_FRAMES, RHYTHM_FRAMES = 2560, 960  # in a batch


class Stage(NamedTuple):
    """How much changes of key are stressed. Left alone, the network clings to the home key."""

    song_leaps: float = 0  # the chances that a passage is transposed
    classical_leaps: float = 0
    leaps: tuple[int, ...] = (-5, -5, -4, -3, -2, -1, 1, 2, 3, 4, 5, 6)  # semitones
    shortest_passage: int = 60  # frames
    away_weight: float = 1  # of steps outside an excerpt's main key


PLAIN = Stage()
LEAPING = Stage(0.22, 0.08)
RESTLESS = Stage(0.4, 0.15, (*LEAPING.leaps, -5, -5, -5, 5, 5, 2), 45, 2)


def tensor(arrays: list[Array]) -> Tensor:
    return torch.from_numpy(np.stack(arrays))


def mean_where(losses: Tensor, weights: Tensor) -> Tensor:
    return (losses * weights).sum() / weights.sum().clamp(min=1)


def surprise(
    logits: Tensor, labels: Tensor, smoothing: float = 0, weights: Tensor | int = 1
) -> Tensor:
    losses = functional.cross_entropy(
        logits.flatten(0, 1),
        labels.flatten(),
        ignore_index=UNKNOWN,
        reduction="none",
        label_smoothing=smoothing,
    )
    return mean_where(losses, ((labels != UNKNOWN) * weights).flatten())


def modulate(
    rng: Random, stage: Stage, excerpt: Excerpt, pitch: Array, keys: Array, chords: Array
) -> None:
    """Transposes a passage between two bar lines: few pieces leap to a far key, as medleys do."""
    beats = excerpt.beats
    lines = beats[beats[:, 1] == 1, 0] // 8
    lines = lines[(lines > 30) & (lines < excerpt.frames - 30)]
    if not len(lines):
        return
    first = rng.choice(lines)
    passage = slice(
        first, pick(rng, [*lines[lines > first + stage.shortest_passage][:8], excerpt.frames])
    )
    semitones = pick(rng, stage.leaps)
    bins = np.clip(np.arange(pitch.shape[1]) - 3 * semitones, 0, pitch.shape[1] - 1)
    pitch[passage] = pitch[passage][:, bins]
    for labels in (keys, chords):
        labels[passage] = transposed(labels[passage], semitones)


def harmony_losses(
    net: HarmonyNet, library: Library, rng: Random, stage: Stage
) -> dict[str, Tensor]:
    frames = pick(rng, (128, 160, 160, 256, 320, 512))
    excerpts = [library.draw(rng, frames) for _ in range(HARMONY_FRAMES // frames)]
    pitch = tensor([library.pitch(rng, excerpt) for excerpt in excerpts])
    keys = tensor([labels_at(e.recording.labels.keys, e.times) for e in excerpts])
    chords = tensor([labels_at(e.recording.labels.chords, e.times) for e in excerpts])
    for n, excerpt in enumerate(excerpts):
        chance = stage.song_leaps if excerpt.recording.source in SONGS else stage.classical_leaps
        if chance and rng.random() < chance:
            modulate(rng, stage, excerpt, pitch[n].numpy(), keys[n].numpy(), chords[n].numpy())
    heard = net(pitch)
    sounding = pitch.mean(2) > 0.15
    middles = slice(FRAMES_PER_STEP // 2, None, FRAMES_PER_STEP)
    contents = torch.tensor([[CONTENTS.index(e.recording.labels.content)] for e in excerpts])
    songs = torch.tensor([[float(e.recording.source in SONGS)] for e in excerpts])
    chords[(contents > 0) | ((chords == UNKNOWN) & ~sounding)] = NO_CHORD
    keys = keys[:, middles]
    away = keys != keys.mode(1, keepdim=True).values
    style = functional.binary_cross_entropy_with_logits(
        heard.song, songs.expand_as(heard.song), reduction="none"
    )
    return {
        "key": surprise(heard.keys, keys, 0.02, 1 + (stage.away_weight - 1) * away),
        "chord": 0.7 * surprise(heard.chords, chords),
        "content": 0.4 * surprise(heard.contents, contents.where(sounding[:, middles], UNKNOWN)),
        "song": 0.1 * mean_where(style, keys != UNKNOWN),
    }


def beat_targets(excerpt: Excerpt) -> Array:
    """For each onset frame: -1 unlabelled, 0 no beat, 1 any beat, 2 a later beat, 3 a downbeat."""
    beats, frames = excerpt.beats, np.arange(8 * excerpt.frames)
    targets = np.zeros(len(frames), dtype=int)
    if len(beats):
        outside = (frames < beats[0, 0]) | (frames > beats[-1, 0])
        playing = (frames > beats[0, 0] - 60) & (frames < beats[-1, 0] + 400)
        targets[outside & playing] = UNKNOWN
        beats = beats[(beats[:, 0] >= 0) & (beats[:, 0] < len(frames))]
        targets[beats[:, 0]] = np.select([beats[:, 1] == 0, beats[:, 1] == 1], [1, 3], 2)
    return targets


def rhythm_losses(net: RhythmNet, library: Library, rng: Random) -> dict[str, Tensor]:
    """A beat may be found one frame off, and nothing within two frames of it counts as wrong."""

    def widened(values: Tensor, reach: int) -> Tensor:
        return functional.max_pool1d(values.float(), 2 * reach + 1, 1, reach)

    frames = pick(rng, (80, 96, 120, 160))
    excerpts = [library.draw(rng, frames) for _ in range(RHYTHM_FRAMES // frames)]
    beat, downbeat = net(
        tensor([library.pitch(rng, excerpt) for excerpt in excerpts]),
        tensor([library.onsets(rng, excerpt) for excerpt in excerpts]),
    ).unbind(2)
    targets = tensor([beat_targets(excerpt) for excerpt in excerpts])
    between = (targets == 0) & (widened(targets > 0, 2) == 0)
    missed = functional.softplus(-widened(beat, 1)) * (targets > 0)
    invented = functional.softplus(beat) * between
    first, later = widened(targets == 3, 1), widened(targets == 2, 1) + 0.04 * between
    misplaced = functional.softplus(-downbeat) * first + functional.softplus(downbeat) * later
    return {"beat": 20 * (missed + invented).mean(), "downbeat": 9 * misplaced.mean()}
