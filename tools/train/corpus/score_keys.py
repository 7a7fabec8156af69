"""Model-labelled keys for scores that nobody has analysed.

A hidden Markov model reads the notes as they are spelled, which the audio does not tell. Its
profiles are counted from the analysed scores, and beats that it doubts stay unlabelled.
"""

import numpy as np

from ..music.piece import Array
from .score import SPELLING, Score, SpelledKey

LOWEST, SPELLINGS = -20, 45  # on the line of fifths
REACH = 12  # fifths each side of the tonic that a profile covers
KEYS = [SpelledKey(fifths, minor) for minor in (False, True) for fifths in range(-8, 12)]
SIGNATURES = np.array([key.fifths - 3 * key.minor for key in KEYS])

EVIDENCE = 0.6  # the weight of one pitch that sounds throughout a beat
CHANGE_COST, COST_PER_FIFTH, SIGNATURE_COST = 6.0, 0.8, 0.03  # in nats
LEAST_POSTERIOR = 0.75


def spelled_beats(score: Score) -> tuple[Array, Array]:
    """The start of each beat, and how much of it each spelled pitch sounds for."""
    edges = np.unique([*score.beats()[:, 0], score.end])
    classes = (score.notes[:, SPELLING].astype(int) - LOWEST).clip(0, SPELLINGS - 1)
    shares = score.sounding(edges, classes, SPELLINGS) / np.diff(edges)[:, None]
    return edges[:-1], np.sqrt(shares.clip(max=2))


def relative_to(key: SpelledKey) -> Array:
    """For each spelled pitch, its place in a profile."""
    return (np.arange(SPELLINGS) + LOWEST - key.fifths).clip(-REACH, REACH) + REACH


def count_profiles(analysed: list[Score]) -> Array:
    """Log probabilities of the spelled pitches in each of KEYS."""
    counts = np.full((2, 2 * REACH + 1), 1.0)
    for score in analysed:
        starts, shares = spelled_beats(score)
        changes = np.searchsorted(starts, [start for start, _ in score.keys])
        for (_, key), span in zip(score.keys, np.split(shares, changes)[1:], strict=True):
            if key:
                np.add.at(counts[int(key.minor)], relative_to(key), span.sum(0))
    profiles = np.log(counts / counts.sum(1, keepdims=True))
    return np.array([profiles[int(key.minor), relative_to(key)] for key in KEYS])


def posteriors(score: Score, profiles: Array) -> tuple[Array, Array]:
    """The start of each beat, and the probability of each of KEYS there."""
    starts, shares = spelled_beats(score)
    bars = np.searchsorted([bar.start for bar in score.bars], starts, "right") - 1
    signatures = np.array([bar.signature for bar in score.bars])[bars]
    logits = EVIDENCE * shares @ profiles.T
    logits -= SIGNATURE_COST * np.abs(signatures[:, None] - SIGNATURES).clip(max=2)
    likelihoods = np.exp(logits - logits.max(1, keepdims=True)) + 1e-12
    distances = np.abs(SIGNATURES[:, None] - SIGNATURES).clip(max=3)
    transitions = np.exp(-CHANGE_COST - COST_PER_FIFTH * distances)
    np.fill_diagonal(transitions, 1)
    forward, backward = likelihoods.copy(), np.ones_like(likelihoods)
    for n in range(1, len(starts)):
        forward[n] *= forward[n - 1] @ transitions / forward[n - 1].sum()
        backward[-n - 1] = transitions @ (backward[-n] * likelihoods[-n]) / backward[-n].sum()
    product = forward * backward
    return starts, product / product.sum(1, keepdims=True)


def label_keys(score: Score, profiles: Array) -> None:
    """The global key is that of the signature whose tonic is the last bass note."""
    starts, chances = posteriors(score, profiles)
    keys = [KEYS[row.argmax()] if row.max() >= LEAST_POSTERIOR else None for row in chances]
    score.keys = [(starts[n], key) for n, key in enumerate(keys) if n == 0 or key != keys[n - 1]]
    closing = score.notes[score.notes[:, 0] + score.notes[:, 1] > score.notes[:, 0].max()]
    bass = closing[closing[:, 2].argmin(), SPELLING]
    for key, signature in zip(KEYS, SIGNATURES, strict=True):
        if signature == score.bars[0].signature and key.fifths == bass and key in keys:
            score.key = key.number
