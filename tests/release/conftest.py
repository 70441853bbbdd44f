import sys
from pathlib import Path

import pytest

from tests.release.programs import Program, install_release
from tests.support.checkout import ROOT


@pytest.fixture(scope="session")
def release():
    return install_release()


@pytest.fixture(scope="session")
def working_tree():
    return Program(Path(sys.executable), ROOT)
