"""Batches for the rhythm network, and its losses on them."""

import math
from enum import IntEnum

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from .augment import augment_onsets, augment_pitch
from .excerpts import Excerpt, Sampler
from .features import ONSETS_PER_FRAME
from .music.piece import Array, Random, pick
from .nets.chroma import chroma
from .nets.rhythm import RhythmNet

BATCH_FRAMES = 1280
EXCERPT_FRAMES = (20, 40, 80, 80, 80, 106, 106, 128, 128, 160, 160)
SHORTEST_FOLLOWER = 24  # frames; a smaller gap after a short recording stays silent

# In onset frames. Just outside its labelled beats, a piece may have a pickup or a last bar.
BEFORE_FIRST_BEAT, AFTER_LAST_BEAT = 12, 60
TOLERANCE = 1  # a beat may be found this far off
UNJUDGED = 2  # and nothing this near to it counts as wrong
BEAT_WEIGHT, DOWNBEAT_WEIGHT, BETWEEN_BEATS_WEIGHT, TIMING_WEIGHT = 20, 9, 0.04, 1


class Target(IntEnum):
    UNLABELLED = -1
    NO_BEAT = 0
    ANY_BEAT = 1
    LATER_BEAT = 2
    DOWNBEAT = 3


def targets_of(excerpt: Excerpt) -> Array:
    beats, frames = excerpt.beats, np.arange(ONSETS_PER_FRAME * excerpt.frames)
    targets = np.full(len(frames), Target.NO_BEAT)
    if len(beats):
        first, last = beats[[0, -1], 0]
        near = (frames > first - BEFORE_FIRST_BEAT) & (frames < last + AFTER_LAST_BEAT)
        targets[near & ((frames < first) | (frames > last))] = Target.UNLABELLED
        end = min(len(frames), len(excerpt.recording.onsets) - ONSETS_PER_FRAME * excerpt.first)
        frame, position = beats[(beats[:, 0] >= 0) & (beats[:, 0] < end)].T
        targets[frame] = np.select(
            [position == 0, position == 1], [Target.ANY_BEAT, Target.DOWNBEAT], Target.LATER_BEAT
        )
    return targets


def timing_of(excerpt: Excerpt) -> Array:
    """Each beat, shared between the two frames around it by its nearness to them."""
    shares = np.zeros(ONSETS_PER_FRAME * excerpt.frames, dtype=np.float32)
    places = excerpt.beat_frames
    before, late = np.divmod(places[(places >= 0) & (places < len(shares) - 1)], 1)
    shares[before.astype(int)], shares[before.astype(int) + 1] = 1 - late, late
    return shares


def mistimed(beat: Tensor, timing: Tensor) -> Tensor:
    """The cross-entropy of a beat's frame among its neighbours, which TOLERANCE leaves open."""
    padded = functional.pad(beat, (UNJUDGED, UNJUDGED), value=-math.inf)
    return timing * (padded.unfold(1, 2 * UNJUDGED + 1, 1).logsumexp(2) - beat)


def widened(values: Tensor, reach: int) -> Tensor:
    return functional.max_pool1d(values.float(), 2 * reach + 1, 1, reach)


def rhythm_losses(net: RhythmNet, sampler: Sampler, rng: Random) -> dict[str, Tensor]:
    frames = pick(rng, EXCERPT_FRAMES)
    rows = [sampler.fill(rng, frames, SHORTEST_FOLLOWER) for _ in range(BATCH_FRAMES // frames)]
    excerpts = [excerpt for row in rows for excerpt in row]

    def batch(parts: list[Array]) -> Tensor:
        return torch.from_numpy(np.concatenate(parts)).unflatten(0, (len(rows), -1))

    pitch = batch([augment_pitch(rng, sampler, excerpt) for excerpt in excerpts])
    onsets = batch([augment_onsets(rng, sampler, excerpt) for excerpt in excerpts])
    targets = batch([targets_of(excerpt) for excerpt in excerpts])
    beat, downbeat = net(chroma(pitch), onsets.log1p()).unbind(2)
    on_beat = targets > Target.NO_BEAT
    between = (targets == Target.NO_BEAT) & (widened(on_beat, UNJUDGED) == 0)
    missed = functional.softplus(-widened(beat, TOLERANCE)) * on_beat
    invented = functional.softplus(beat) * between
    first = widened(targets == Target.DOWNBEAT, TOLERANCE)
    later = widened(targets == Target.LATER_BEAT, TOLERANCE) + BETWEEN_BEATS_WEIGHT * between
    misplaced = functional.softplus(-downbeat) * first + functional.softplus(downbeat) * later
    return {
        "beat": BEAT_WEIGHT * (missed + invented).mean(),
        "downbeat": DOWNBEAT_WEIGHT * misplaced.mean(),
        "timing": TIMING_WEIGHT * mistimed(beat, batch(list(map(timing_of, excerpts)))).mean(),
    }
