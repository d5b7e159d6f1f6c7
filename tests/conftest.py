import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick",
    max_examples=40,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def corpora():
    """The folder of real recordings that HYBRID_TTS_CORPORA names."""
    folder = os.environ.get("HYBRID_TTS_CORPORA")
    if not folder:
        pytest.skip("set HYBRID_TTS_CORPORA to a folder of corpora to test on real speech")
    return Path(folder).resolve()


@pytest.fixture(scope="session", autouse=True)
def user_cache(tmp_path_factory):
    """Keep tests, and the processes they start, out of the user's own cache."""
    folder = tmp_path_factory.mktemp("cache")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HYBRID_TTS_CACHE", str(folder))
        yield folder
