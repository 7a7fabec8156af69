"""The black-box tests of tracks again, each on a PostgreSQL database of its own."""

import contextlib

import pytest

from service import Daemon
from test_tracks import *  # noqa: F403
from webhooks import receiving


@pytest.fixture
def serve(postgres, tmp_path):
    with contextlib.ExitStack() as running:
        yield lambda *flags: running.enter_context(
            Daemon(tmp_path / "daemon", "--database", postgres.new_database(), *flags)
        )


@pytest.fixture
def receiver():
    with receiving() as server:
        yield server
