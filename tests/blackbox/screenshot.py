"""screenshot.py PICTURE FOLDER WORDS: the page with the folder imported, and a track open."""

import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.parse import urlencode

from browser import Browser
from service import Daemon

# A palette makes the file a third of the size.
TO_PALETTE = "split[a][b];[a]palettegen=reserve_transparent=0[p];[b][p]paletteuse=dither=none"


def main(picture, folder, words):
    source = Path(folder).resolve().as_uri() + "/"
    with (
        tempfile.TemporaryDirectory() as data,
        Daemon(data, "--sources", source) as daemon,
        Browser() as page,
    ):
        daemon.run_import({"folder": source}, key_scores="true")
        page.visit(f"{daemon.url}/#{urlencode({'track': daemon.tracks(q=words)[0]})}", 1360, 900)
        page.one("#bars button:nth-child(11)").click()
        page.one("#play.playing").click()
        convert = ["ffmpeg", "-loglevel", "error", "-y", "-i", "-", "-vf", TO_PALETTE, picture]
        subprocess.run(convert, input=page.get_screenshot_as_png(), check=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
