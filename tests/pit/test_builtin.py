"""pyfrc's own tests: the real robot program starts, and lives through every mode."""

from pyfrc.tests import test_autonomous, test_disabled, test_operator_control, test_practice

__all__ = ["test_autonomous", "test_disabled", "test_operator_control", "test_practice"]
