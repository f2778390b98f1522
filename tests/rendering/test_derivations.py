import pytest

from derivations import FOLDER, documents
from tests.rendering.tex import document_faults, needs_tex

DOCUMENTS = documents()
each_document = pytest.mark.parametrize("path", DOCUMENTS, ids=lambda path: path.stem)


@each_document
def test_it_is_not_stale(path):
    assert path.read_text() == DOCUMENTS[path](), "Regenerate with: python -m derivations"


def test_every_document_has_its_script():
    assert set(FOLDER.glob("*.tex")) == set(DOCUMENTS)


@needs_tex
@each_document
def test_it_compiles_cleanly(path, tmp_path):
    assert document_faults(path.read_text(), tmp_path) == []
