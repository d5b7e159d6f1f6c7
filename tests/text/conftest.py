"""What the tests of documents share."""

import pytest

from hybrid_tts.documents.reading import read_document


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("documents")

    def read(content, name="file"):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_document(folder / name, "en-us")

    return read
