"""Notes and their labels: read from a corpus, or composed."""
