"""screenshot.py PICTURE RECORDING...: the page with all the recordings stored and the last open."""

import subprocess
import sys
import tempfile
from pathlib import Path

from browser import Browser
from service import Daemon

# A palette makes the file a third of the size.
TO_PALETTE = "split[a][b];[a]palettegen=reserve_transparent=0[p];[b][p]paletteuse=dither=none"


def main(picture, *recordings):
    *others, shown = (Path(recording).absolute() for recording in recordings)
    with tempfile.TemporaryDirectory() as folder, Daemon(folder) as daemon, Browser() as page:
        for path in others:
            daemon.analyse(path.read_bytes(), name=path.name)
        page.visit(daemon.url, 1240, 740)
        page.one("#stored a, #search-note:not(:empty)")
        page.choose("#files", shown)
        page.one("#bars button:nth-child(11)").click()
        page.one("#play.playing").click()
        convert = ["ffmpeg", "-loglevel", "error", "-y", "-i", "-", "-vf", TO_PALETTE, picture]
        subprocess.run(convert, input=page.get_screenshot_as_png(), check=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
