"""Readers of the open data sets, each in the layout of its public repository."""
