"""Prints the key of a file as Essentia finds it, with its defaults and in its streaming mode."""

import sys

import essentia
from essentia.streaming import KeyExtractor, MonoLoader

pool = essentia.Pool()
loader, extractor = MonoLoader(filename=sys.argv[1]), KeyExtractor()
loader.audio >> extractor.audio
for output in ("key", "scale", "strength"):
    getattr(extractor, output) >> (pool, output)
essentia.run(loader)
print(pool["key"], pool["scale"])
