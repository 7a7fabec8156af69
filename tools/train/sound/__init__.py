"""Notes to audio."""
