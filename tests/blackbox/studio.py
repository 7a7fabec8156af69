"""Makes recordings in many forms from one phrase of the example piece, and analyses them."""

import json
import shlex
import struct
import subprocess

import music
from service import BINARY, PATIENCE

SECONDS = 8  # one phrase


class Studio:
    def __init__(self, folder):
        self.folder, self.wav = folder, music.piece(seconds=SECONDS)
        (folder / "clean.wav").write_bytes(self.wav)

    def encode(self, suffix, arguments="", before="", source=None):
        """A suffix that begins with "|" names a format to be written down a pipe. `source` is a
        file's content, to use in place of the phrase."""
        target = self.folder / f"encoded.{suffix}"
        output = ["-f", suffix[1:], "-"] if suffix[0] == "|" else [target]
        command = ["ffmpeg", "-nostdin", "-v", "error", "-y", *shlex.split(before)]
        command += ["-i", "-" if source else self.folder / "clean.wav"]
        command += [*shlex.split(arguments), *output]
        return subprocess.check_output(command, input=source) or target.read_bytes()

    def halves(self, suffix, first="", second=""):
        half = SECONDS // 2
        return self.encode(suffix, f"-t {half} {first}") + self.encode(
            suffix, f"-ss {half} {second}"
        )

    def as_pcm(self, suffix, bitstream, arguments=""):
        """The bytes of `bitstream`, stored as if they were the samples of a CD."""
        return self.encode(suffix, arguments, "-f s16le -ar 44100 -ac 2", bitstream)

    def analyse(self, *contents, flags=()):
        paths = [self.folder / f"take-{n}" for n in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content)
        run = subprocess.run(
            [BINARY, "analyze", "--local", "false", *flags, *paths],
            capture_output=True,
            timeout=PATIENCE,
        )
        assert run.returncode in (0, 1), run.stderr
        return [json.loads(line) for line in run.stdout.splitlines()]


def patched(data, at, patch):
    return data[:at] + patch + data[at + len(patch) :]


def id3(size=0, **frames):
    """A tag of Latin-1 text frames, and `size` bytes of padding."""
    body = b"".join(
        name.encode() + struct.pack(">IHB", len(text) + 1, 0, 0) + text
        for name, text in frames.items()
    ) + bytes(size)
    return b"ID3\3\0\0" + bytes(len(body) >> shift & 127 for shift in (21, 14, 7, 0)) + body


def crc(data, bits, polynomial):
    top, mask, table, value = bits - 8, (1 << bits) - 1, [], 0
    for byte in range(256):
        entry = byte << top
        for _ in range(8):
            entry = (entry << 1 ^ (polynomial if entry >> bits - 1 else 0)) & mask
        table.append(entry)
    for byte in data:
        value = table[value >> top ^ byte] ^ value << 8 & mask
    return value


def swapped(data):
    out = bytearray(data)
    out[::2], out[1::2] = data[1::2], data[::2]
    return bytes(out)


def early_flac(block_sizes, bits=16):
    """Uncompressed frames that are numbered by their first sample, but lack the flag for that."""
    rate, frames = music.example()
    count = SECONDS * rate
    samples = swapped(frames[: 2 * count])
    info = min(block_sizes), max(block_sizes), rate << 44 | bits - 1 << 36 | count
    out, at = [b"fLaC\x80\0\0\x22" + struct.pack(">HH6xQ16x", *info)], 0
    while at < count:
        size = min(block_sizes[len(out) % len(block_sizes)], count - at)
        frame = b"\xff\xf8\x70" + {16: b"\x08", 32: b"\x0e"}[bits]
        frame += chr(at).encode(errors="surrogatepass") + struct.pack(">H", size - 1)
        block = samples[2 * at : 2 * (at + size)]
        # 32-bit samples are these 16, and as many "wasted bits".
        frame += bytes([crc(frame, 8, 0x07)]) + {16: b"\2", 32: b"\3\0\1"}[bits] + block
        out.append(frame + crc(frame, 16, 0x8005).to_bytes(2, "big"))
        at += size
    return b"".join(out)


def with_pre_skip(opus, samples):
    """The pre-skip is in the first Ogg page, which has a checksum."""
    page = patched(opus[: opus.index(b"OggS", 4)], 22, bytes(4))
    page = patched(page, page.index(b"OpusHead") + 10, struct.pack("<H", samples))
    return patched(page, 22, struct.pack("<I", crc(page, 32, 0x04C11DB7))) + opus[len(page) :]


def as_on_cd(dts):
    """Fourteen bits in each little-endian word, as DTS CDs have them."""
    words = []
    for at in range(0, len(dts) - 6, 7):
        group = int.from_bytes(dts[at : at + 7], "big")
        words += [((group >> shift & 0x3FFF) ^ 0x2000) - 0x2000 for shift in (42, 28, 14, 0)]
    return struct.pack(f"<{len(words)}h", *words)


def tracker_module():
    """ProTracker's format: one looped square wave, and one pattern that plays C, F, G and C."""
    instruments = struct.pack(">22xHBBHH", 16, 0, 40, 0, 16) + struct.pack(">28xH", 1) * 30
    pattern = b"".join(
        struct.pack(">HH", round(428 / 2 ** ((root + step) / 12)), 0x1000) if row == 0 else bytes(4)
        for root in (0, 5, 7, 0)
        for row in range(16)
        for step in (-12, 0, 4, 7)
    )
    head = b"cadence".ljust(20, b"\0") + instruments + b"\1\x7f" + bytes(128) + b"M.K."
    return head + pattern + b"\x50" * 16 + b"\xb0" * 16
