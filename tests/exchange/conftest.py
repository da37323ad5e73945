import functools

import pytest
from lxml import etree

from tests.exchange.samples import FASTA


@pytest.fixture
def fasta(tmp_path):
    path = tmp_path / "proteins.fasta"
    path.write_text(FASTA)
    return str(path)


@pytest.fixture(scope="session")
def schema_errors(reference):
    @functools.cache
    def schema(name):
        return etree.XMLSchema(etree.parse(reference / "schemas" / name))

    def errors(data, name):
        schema(name).validate(etree.fromstring(data))
        return [entry.message for entry in schema(name).error_log]

    return errors
