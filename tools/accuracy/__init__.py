"""Measures the published methods on a labelled corpus."""
