"""The index on disk gives the same rows, stays within its bound, and survives accidents."""

import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from simulator import Settings, simulate
from xlchain.search import stored_space
from xlchain.search.settings import SearchSettings


@pytest.fixture
def store(tmp_path, monkeypatch):
    """The folder of indexes, and a list that grows with each one that is built."""
    folder, built, build = tmp_path / "indexes", [], stored_space.with_index
    folder.mkdir()
    monkeypatch.setattr(stored_space, "SMALLEST_TABLE", 0)
    monkeypatch.setattr(stored_space, "writable_folder", lambda name: folder)
    monkeypatch.setattr(stored_space, "cached_files", lambda name, pattern: folder.glob(pattern))
    monkeypatch.setattr(stored_space, "with_index", lambda *all: built.append(1) or build(*all))
    return folder, built


@pytest.fixture
def inputs(chain):
    return chain.inputs(simulate(Settings(linker="DSSO", proteins=3, spectra=20, ms1=False)))


def test_a_second_search_builds_nothing_and_writes_the_same(chain, inputs, store):
    folder, built = store
    texts = [
        chain.search(*inputs, *words, cleavable=True).path.read_bytes()
        for words in (["--index-cache", "0"], [], [])
    ]
    assert b"crosslink" in texts[0]
    assert texts[0] == texts[1] == texts[2]
    chain.search(*inputs, "--precursor-tolerance", "5ppm", cleavable=True)
    assert (len(built), len(list(folder.glob("*.index")))) == (2, 1)


def test_another_table_or_other_settings_get_their_own(chain, inputs, store):
    chain.search(*inputs)
    chain.search(*inputs, "--no-second-look")
    inputs[1].path.write_text(inputs[1].path.read_text().replace("DECOY_", "DECOY_x"))
    assert "DECOY_x" in chain.search(*inputs).path.read_text()
    assert len(store[1]) == 3


def test_what_a_kill_or_a_crash_leaves_is_replaced(chain, inputs, store):
    folder, built = store
    first = chain.search(*inputs).path.read_bytes()
    (index,) = folder.glob("*.index")
    size = index.stat().st_size
    (folder / f"{index.name}.0123").write_bytes(b"half")
    os.truncate(index, size // 2)
    assert chain.search(*inputs).path.read_bytes() == first
    assert [(path, path.stat().st_size) for path in folder.glob("*.index*")] == [(index, size)]
    assert len(built) == 2


def test_the_least_recently_used_makes_room(chain, inputs, store):
    folder, _ = store
    chain.search(*inputs)
    (old,) = folder.glob("*.index")
    chain.search(*inputs, "--no-adducts", "--index-cache", 1.5 * old.stat().st_size / 1e9)
    assert len(list(folder.glob("*.index"))) == 1
    assert not old.exists()


def test_searches_that_start_together_build_once(inputs, store):
    def peptides(_):
        with stored_space.open_space(inputs[1], (), SearchSettings(), pool, 1) as space:
            return len(space.database.mass)

    with ThreadPoolExecutor(1) as pool, ThreadPoolExecutor(4) as searches:
        assert set(searches.map(peptides, range(4))) == {len(inputs[1].rows)}
    assert len(store[1]) == 1
