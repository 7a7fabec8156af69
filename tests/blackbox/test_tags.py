"""A file's title, artist and album are reported, and change nothing else."""

import pytest

import music
from studio import Studio, id3

TAGS = {"title": "Étude in F♯ minor", "artist": 'The "Keys"', "album": "夜"}
METADATA = " ".join(f"-metadata '{name}={value}'" for name, value in TAGS.items())


@pytest.fixture(scope="module")
def studio(tmp_path_factory):
    return Studio(tmp_path_factory.mktemp("tags"))


def tags_of(studio, *contents):
    return [result["audio"]["tags"] for result in studio.analyse(*contents)]


def test_each_container_gives_its_tags(studio):
    suffixes = ["mp3", "flac", "ogg", "opus", "m4a", "wav", "wma", "wv"]
    files = [studio.encode(suffix, f"-t 1 {METADATA}") for suffix in suffixes]
    files += [
        studio.encode(suffix, f"-t 1 -write_id3v2 1 {METADATA}") for suffix in ("aac", "aiff")
    ]
    files += [studio.encode("mka", f"-t 1 {METADATA} -metadata:s title=Stereo")]
    assert tags_of(studio, *files) == [TAGS] * len(files)


def test_a_stream_s_title_is_not_the_song_s(studio):
    assert tags_of(studio, studio.encode("mka", "-t 1 -metadata:s title=Stereo")) == [{}]


def test_of_two_kinds_of_tag_the_format_s_own_comes_first(studio):
    old = b"TAG" + b"Short".ljust(30) + b"Bj\xf6rk".ljust(30) + bytes(65)
    mp3 = studio.encode("mp3", "-t 1 -id3v2_version 0")
    flac = studio.encode("flac", "-t 1 -metadata title=Own")
    added = id3(TIT2=b"Added", TALB=b"Caf\xe9")
    assert tags_of(studio, added + mp3 + old, added + flac) == [
        {"title": "Added", "artist": "Björk", "album": "Café"},
        {"title": "Own", "album": "Café"},
    ]


def test_a_tag_is_one_short_line_of_utf_8(studio):
    flac = studio.encode("flac", f"-t 1 -metadata title={'夜' * 5000} -metadata artist=@@@@@@")
    (tags,) = tags_of(studio, flac.replace(b"@@@@@@", b" a\n\xe9\x1b "))
    assert tags == {"title": "夜" * 85, "artist": "a é\ufffd"}


def test_the_daemon_reports_them_and_believes_none(daemon):
    tagged = id3(TIT2=b"Song in F minor", TKEY=b"Fm", TBPM=b"93") + music.piece(seconds=8)
    found, plain = daemon.analyse(tagged), daemon.analyse(music.piece(seconds=8))
    assert (found["audio"]["tags"], plain["audio"]["tags"]) == ({"title": "Song in F minor"}, {})
    assert (found["key"], found["tempo"]) == (plain["key"], plain["tempo"])
