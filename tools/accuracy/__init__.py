"""Measures the published methods on a labelled corpus, and trains the shipped key profiles."""
