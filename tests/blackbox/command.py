"""Running the program's commands on files."""

import json
import subprocess

import music
from service import BINARY, PATIENCE

SHORT = 8  # seconds: one phrase


def clavis(*arguments, status=0, **more):
    done = subprocess.run([BINARY, *arguments], capture_output=True, timeout=PATIENCE, **more)
    assert done.returncode == status, done.stderr
    return done


def lines(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


def write(path, semitones=0, seconds=SHORT):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(music.piece(semitones, seconds))
    return path
