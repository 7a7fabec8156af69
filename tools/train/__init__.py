"""Trains the models of the default estimator. `make train` runs it; docs/model.md explains it."""
