"""From each precursor's candidates to its best match, by way of the second look."""

from xlchain.kernels import Array, lean_kernel
from xlchain.search.queries.query import Queries, close_query, open_query
from xlchain.search.ranking.best_match import report_best
from xlchain.search.ranking.description import Result, Results
from xlchain.search.ranking.ranker import Ranker, unpack_candidates
from xlchain.search.ranking.selection import first_round
from xlchain.search.second_look.anchors import Look
from xlchain.search.second_look.look import look_again


@lean_kernel
def find_matches(
    ranker: Ranker, look: Look, queries: Queries, found: Array, results: Results
) -> None:
    for number, lists in enumerate(found):
        query, candidates = open_query(queries, number), ranker.work.candidates
        count = unpack_candidates(ranker, look.variants.table, query, lists)
        if look.variants.scope.is_on:
            first = first_round(ranker, query, candidates[:count])
            count = look_again(look, ranker, query, lists, count, first)
        if count:
            match, sides = results.matches[number], results.sides[number]
            result = Result(match, sides, results.fragment_error, results.bonds_seen)
            report_best(ranker, query, candidates[:count], result)
        close_query(query)
