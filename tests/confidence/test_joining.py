from dataclasses import replace

import pytest

from benchmarks.fdr_tables import drawn_table
from tests.confidence.tables import Result, as_bytes, pair, table_of, with_records
from xlchain.confidence.joining import join_tables
from xlchain.errors import XlchainError

STEP = {"tool": "XLSearchNC", "version": "1", "settings": {}}


def shards_of(table, count, run="run"):
    return [
        with_records(
            replace(table, name=f"{index}.tsv", lines=table.lines[index - 1 :: count]),
            shard={"run": run, "index": index, "count": count},
        )
        for index in range(1, count + 1)
    ]


def named(name, fingerprint, matches=3):
    table = table_of([pair(1)] * matches, name=name)
    return with_records(table, step=STEP, run={"name": "run", "fingerprint": fingerprint})


def test_shards_in_any_order_give_the_bytes_of_the_whole_run():
    whole = with_records(drawn_table(2000), step=STEP, run={"name": "run1", "fingerprint": "a"})
    other = with_records(table_of([pair(3, note="x")], run="b"), step=STEP, run={"name": "b"})
    first, second, third = shards_of(whole, 3, "run1")
    expected = Result(whole, other)
    assert "learned" in expected.summary["ranking"]
    assert as_bytes(Result(third, other, first, second).table) == as_bytes(expected.table)
    assert len(expected.table.metadata.all("run")) == len(expected.table.metadata.all("step")) == 2


def test_rows_come_in_the_order_of_their_scans():
    table = table_of([pair(1)] * 12)
    assert join_tables([replace(table, lines=table.lines[::-1])]).lines == table.lines


def test_a_column_that_one_table_lacks_is_empty_there():
    joined = join_tables([table_of([pair(1, x="1")], run="a"), table_of([pair(1, y="2")], run="b")])
    assert [(row["x"], row["y"]) for row in joined.rows()] == [("1", ""), ("", "2")]


@pytest.mark.parametrize(
    ("picked", "message"),
    [
        ([0, 2], "1.tsv: run 'run' lacks shard 2/3;"),
        ([1], "lacks shard 1/3 and 1 more"),
        ([0, 1, 2, 2], "shard 3/3 of run 'run' is also in 3.tsv"),
        ([0, 1, 1], "shard 2/3 of run 'run' is also in"),
        ([0, 1, 2, 3], "give the shards of one split"),
    ],
)
def test_a_wrong_set_of_shards_is_refused_even_if_a_shard_is_empty(picked, message):
    table = named("whole", "a", matches=2)
    shards = shards_of(table, 3) + shards_of(table, 2)
    with pytest.raises(XlchainError, match=message):
        join_tables([shards[index] for index in picked])


@pytest.mark.parametrize("number_runs", [False, True])
def test_one_run_given_twice_is_refused(number_runs):
    with pytest.raises(XlchainError, match=r"b.tsv: spectrum 'scan=1' of run 'run' is also in a"):
        join_tables([named("a.tsv", "x"), named("b.tsv", "x")], number_runs=number_runs)


def test_two_rows_for_one_spectrum_are_refused():
    with pytest.raises(XlchainError, match="keep only its best match"):
        join_tables([table_of([pair(2, spectrum_id="s"), pair(1, spectrum_id="s")])])


def test_different_runs_of_one_name_are_refused_with_a_remedy_that_works():
    tables = [named("a.tsv", "x"), *shards_of(named("b.tsv", "y"), 2)]
    with pytest.raises(XlchainError, match=r"both called 'run'.*--number-runs"):
        join_tables(tables)
    joined = join_tables(tables, number_runs=True)
    assert [row["run"] for row in joined.rows()] == ["run"] * 3 + ["run_2"] * 3
    assert {"name": "run_2", "fingerprint": "y"} in joined.metadata.all("run")


def test_numbering_skips_a_name_that_is_taken():
    tables = [table_of([pair(1)], run=run) for run in ("a", "a", "a_2")]
    assert [row["run"] for row in join_tables(tables, number_runs=True).rows()] == [
        *("a", "a_2", "a_3")
    ]
