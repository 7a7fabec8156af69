"""The example piece as recordings are really ripped, tagged, joined, streamed and cut short."""

import json
import random
import shlex
import struct
import subprocess

import pytest

import music
from service import BINARY, PATIENCE

SECONDS = 8  # one phrase
PICTURE = "-f lavfi -i color=red:s=32x32:r=1:d="


class Studio:
    def __init__(self, folder):
        self.folder, self.wav = folder, music.piece(seconds=SECONDS)
        (folder / "clean.wav").write_bytes(self.wav)

    def encode(self, suffix, arguments="", before=""):
        """A suffix that begins with "|" names a format to be written down a pipe."""
        target = self.folder / f"encoded.{suffix}"
        output = ["-f", suffix[1:], "-"] if suffix[0] == "|" else [target]
        command = ["ffmpeg", "-nostdin", "-v", "error", "-y", *shlex.split(before)]
        command += ["-i", self.folder / "clean.wav", *shlex.split(arguments), *output]
        return subprocess.check_output(command) or target.read_bytes()

    def halves(self, suffix, first="", second=""):
        half = SECONDS // 2
        return self.encode(suffix, f"-t {half} {first}") + self.encode(
            suffix, f"-ss {half} {second}"
        )


def id3(size):
    return b"ID3\3\0\0" + bytes(size >> shift & 127 for shift in (21, 14, 7, 0)) + bytes(size)


def patched(data, at, patch):
    return data[:at] + patch + data[at + len(patch) :]


def spoiled(data, size=1200):
    return patched(data, len(data) // 2, random.Random(1).randbytes(size))


def stale_header(wav):
    """As a recorder leaves it that wrote its header after one second and then lost power."""
    return patched(patched(wav, 4, struct.pack("<I", 44136)), 40, struct.pack("<I", 44100))


def cut(data):
    return data[: len(data) * 3 // 4]


# How each is made, and the warning that it must get.
READABLE = {
    "mp3 with cover": (lambda s: s.encode("mp3", "-map 0 -map 1 -c:v png", PICTURE + "1"), None),
    "mp3 with an ID3v1 tag": (lambda s: s.encode("mp3") + b"TAG" + bytes(125), None),
    "mp3 ripped from mid-frame": (lambda s: s.encode("|mp3", "-id3v2_version 0")[333:], None),
    "mp3 behind HTTP headers": (
        lambda s: b"ICY 200 OK\r\nicy-br: 32\r\n\r\n" + s.encode("|mp3"),
        None,
    ),
    "mp3 in wav": (lambda s: s.encode("wav", "-c:a libmp3lame"), None),
    "flac behind a 3 MB tag": (lambda s: id3(3 << 20) + s.encode("flac"), None),
    "aac behind two tags and zeros": (lambda s: id3(99) * 2 + bytes(5000) + s.encode("aac"), None),
    "flac of unknown length": (lambda s: s.encode("|flac"), None),
    "wav of unknown length": (lambda s: s.encode("|wav"), None),
    "wav whose sizes are zero": (
        lambda s: patched(patched(s.wav, 4, bytes(4)), 40, bytes(4)),
        None,
    ),
    "wav with a stale header": (lambda s: stale_header(s.wav), None),
    "wav with a tag after it": (lambda s: s.wav + id3(100_000), None),
    "doubles in caf": (lambda s: s.encode("caf", "-c:a pcm_f64be"), None),
    "8-bit au": (lambda s: s.encode("au", "-c:a pcm_alaw -ar 8000"), None),
    "DTS disguised as PCM": (
        lambda s: music.wav(
            s.encode("|spdif", "-c:a dca -strict -2 -ar 44100 -ac 2 -b:a 1200k"), 44100, 2
        ),
        None,
    ),
    "fragmented mp4": (lambda s: s.encode("|mp4", "-movflags empty_moov -frag_duration 1M"), None),
    "video": (lambda s: s.encode("mkv", "-c:v mpeg4 -c:a flac", PICTURE + "20"), None),
    "live webm": (lambda s: s.encode("|webm", "-c:a libopus"), None),
    "broadcast from mid-packet": (lambda s: s.encode("ts", "-c:a mp2 -ar 48000")[1000:], None),
    "opposite phase": (lambda s: s.encode("wv", "-af pan=stereo|c0=c0|c1=-1*c0"), None),
    "rear channel only": (lambda s: s.encode("flac", "-af pan=7.1|BL=c0"), None),
    "joined wav": (lambda s: s.halves("wav"), None),
    "joined flac": (lambda s: s.halves("flac"), None),
    "joined broadcasts": (lambda s: s.halves("ts"), None),
    "chained opus": (lambda s: s.halves("opus"), None),
    "chained vorbis": (lambda s: s.halves("ogg"), None),
    "chained vorbis at two rates": (lambda s: s.halves("ogg", "-ar 44100 -ac 2"), "format_changed"),
    "joined aiff at two rates": (lambda s: s.halves("aiff", "-ar 48000"), "format_changed"),
    "joined aac at two rates": (lambda s: s.halves("aac", "-ar 48000 -ac 2"), "format_changed"),
    "joined mp3 at two rates": (
        lambda s: s.halves("mp3", "-ar 44100", "-ar 32000"),
        "format_changed",
    ),
    "damaged mp3": (lambda s: spoiled(s.encode("mp3", "-b:a 160k")), "damaged_frames"),
    "damaged m4a": (lambda s: spoiled(s.encode("m4a")), "damaged_frames"),
    "capture with a dropout": (
        lambda s: s.encode("mka", "-c:a flac -af aselect=floor(t)-3"),
        "missing_audio",
    ),
    "cut wav": (lambda s: cut(s.wav), "truncated"),
    "cut mp3": (lambda s: cut(s.encode("mp3")), "truncated"),
    "cut flac": (lambda s: cut(s.encode("flac")), "truncated"),
    "cut m4a with its index first": (
        lambda s: cut(s.encode("m4a", "-movflags faststart")),
        "truncated",
    ),
}

REFUSED = {
    "empty": (lambda s: b"", "not_audio"),
    "text": (lambda s: b"Error 404: no such track\n" * 80, "not_audio"),
    "zeros": (lambda s: bytes(100_000), "not_audio"),
    "concat list": (lambda s: b"ffconcat version 1.0\nfile clean.wav\n", "not_audio"),
    "hls list": (
        lambda s: b"#EXTM3U\n#EXT-X-TARGETDURATION:9\n#EXTINF:8,\nclean.wav\n#EXT-X-ENDLIST\n",
        "not_audio",
    ),
    "picture": (lambda s: s.encode("png", "-map 0:v -frames 1", PICTURE + "1"), "no_audio_stream"),
    "m4a cut before its index": (lambda s: cut(s.encode("m4a")), "undecodable"),
    "header alone": (lambda s: s.wav[:44], "undecodable"),
    "a sample a second": (lambda s: music.wav(bytes(200_000), 1), "undecodable"),
    "a thousand channels": (lambda s: music.wav(bytes(200_000), 8000, 1000), "undecodable"),
}


@pytest.fixture(scope="module")
def studio(tmp_path_factory):
    return Studio(tmp_path_factory.mktemp("recordings"))


def analyse(studio, *contents, flags=()):
    paths = [studio.folder / f"take-{n}" for n in range(len(contents))]
    for path, content in zip(paths, contents, strict=True):
        path.write_bytes(content)
    run = subprocess.run(
        [BINARY, "analyze", "--local", "false", *flags, *paths],
        capture_output=True,
        timeout=PATIENCE,
    )
    assert run.returncode in (0, 1), run.stderr
    return [json.loads(line) for line in run.stdout.splitlines()]


@pytest.fixture(scope="module")
def results(studio):
    forms = READABLE | REFUSED
    return dict(
        zip(forms, analyse(studio, *(make(studio) for make, _ in forms.values())), strict=True)
    )


@pytest.mark.parametrize("name", READABLE)
def test_a_readable_form_gives_the_key_and_the_length(results, name):
    result, warning = results[name], READABLE[name][1]
    assert "error" not in result
    length = SECONDS * (0.75 if warning == "truncated" else 1)
    assert result["audio"]["duration"] == pytest.approx(length, abs=0.45)
    assert result["key"]["name"] == music.KEY
    codes = [w["code"] for w in result["warnings"]]
    assert warning in codes if warning else codes == []


@pytest.mark.parametrize("name", REFUSED)
def test_what_is_no_recording_is_refused_with_its_cause(results, name):
    assert results[name]["error"]["code"] == REFUSED[name][1]


def test_the_first_stream_is_heard_unless_another_is_chosen(studio):
    lower = f"-filter:a:1 asetrate={music.example()[0] * 2 ** (-2 / 12):.0f}"
    two = studio.encode("mka", f"-map 0 -map 0 -c:a flac {lower}")
    assert analyse(studio, two)[0]["key"]["name"] == "D major"
    assert analyse(studio, two, flags=["--stream", "1"])[0]["key"]["name"] == "C major"
    assert analyse(studio, two, flags=["--stream", "2"])[0]["error"]["code"] == "no_audio_stream"
