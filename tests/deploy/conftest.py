"""These tests use the helpers in tests/blackbox, which mk/deploy.mk puts on the path."""

import pytest

pytest.register_assert_rewrite("contract", "service", "programs", "servers")
