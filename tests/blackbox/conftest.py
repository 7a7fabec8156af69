"""Fixtures that run the real daemon. Each stops it cleanly afterwards, or fails."""

import contextlib
import itertools

import pytest

pytest.register_assert_rewrite("contract", "load", "service", "webhooks")

from service import Daemon  # noqa: E402
from storage import Bucket  # noqa: E402
from webhooks import receiving  # noqa: E402


@pytest.fixture
def serve(tmp_path):
    """serve("--workers", 1, env={...}) starts a daemon with a data folder of its own."""
    numbers = itertools.count()
    with contextlib.ExitStack() as running:
        yield lambda *flags, **more: running.enter_context(
            Daemon(tmp_path / f"daemon-{next(numbers)}", *flags, **more)
        )


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    """A daemon with the default settings, which the tests of one file share."""
    with Daemon(tmp_path_factory.mktemp("daemon")) as running:
        yield running


@pytest.fixture
def receiver():
    with receiving() as server:
        yield server


@pytest.fixture
def bucket(tmp_path):
    with Bucket(tmp_path) as server:
        yield server
