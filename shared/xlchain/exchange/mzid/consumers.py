"""What is valid mzIdentML, and yet more than its usual readers take.

PRIDE's limits are those of its parser, mzidentml-reader 0.4.24, which xiVIEW uses too.
"""

import logging
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from xlchain.exchange.matches import Match
from xlchain.exchange.mzid import terms
from xlchain.exchange.mzid.spectra import Identification
from xlchain.exchange.peak_files import MGF, PeakFile, Scan

_READ_BY_PRIDE = ("mzML", MGF, "ms2", "")
"""Of an unknown file, the writer has warned already."""
_OWN_TITLE = re.compile(r"(?:^| )index=\d+$")
"""What we call an MGF spectrum whose title is missing or repeated."""
_log = logging.getLogger(__name__)


def named_score(match: Match) -> tuple[terms.Term, str]:
    """PRIDE and xiVIEW keep only scores that have a term of their own, which ours has not.

    Where the row has none of those, the term of xiVIEW's own engine stands in.
    """
    usual = (terms.ANDROMEDA_SCORE, "andromeda")
    term, column = terms.ENGINE_SCORES.get(match.engine.lower(), usual)
    value = match.csm.cells.get(column)
    return (term, value) if value else (terms.XI_SCORE, match.score)


def warn_of_limits(found: Sequence[Identification], files: Mapping[str, PeakFile]) -> None:
    for limit in _limits_of_pride(found, files):
        _log.warning("PRIDE's validator will refuse or misread this file: %s", limit)
    borrowers = {
        each.match.engine for each in found if named_score(each.match)[0] == terms.XI_SCORE
    }
    if others := sorted(engine for engine in borrowers if not engine.lower().startswith("xi")):
        _log.info("PRIDE knows no score of %s, so the file repeats it as xi:score", others[0])
    if found:
        has_mgf = any(file.format == MGF for file in files.values())
        _log.info(
            "pyXLMS reads mzIdentML with no scores and with its rejected matches, and %s; "
            "give it --format xiview instead",
            "takes an MGF's indexes for scans" if has_mgf else "needs scan numbers in the ids",
        )


def _limits_of_pride(
    found: Sequence[Identification], files: Mapping[str, PeakFile]
) -> Iterator[str]:
    scans = [(files[each.match.run], each.match.scan) for each in found]
    for file in dict.fromkeys(file for file, _ in scans):
        if file.format not in _READ_BY_PRIDE:
            yield f"it reads no {file.format}; convert {file.name} to mzML and search that"
    counts = Counter((each.match.run, each.match.scan.id) for each in found)
    if twice := [spectrum for (_, spectrum), count in counts.items() if count > 1]:
        yield (
            f"{len(twice)} spectra, such as {twice[0]}, have two results, and it takes one; "
            "export each search on its own"
        )
    if lost := [scan.id for file, scan in scans if not _is_traceable(file, scan)]:
        yield (
            f"{len(lost)} spectra, such as {lost[0]}, are not named as their file names them; "
            "give the files that were searched as --spectra"
        )
    composite = [scan.id for _, scan in scans if scan.is_composite or scan.id.startswith("merged=")]
    if composite:
        yield (
            f"{len(composite)} spectra, such as {composite[0]}, list several precursors or are "
            "merged from several scans; for MS3, --format mzid-1.2 leaves them out, and for "
            "timsTOF, search an MGF"
        )
    untitled = (s.id for file, s in scans if file.format == MGF and _OWN_TITLE.search(s.id))
    if example := next(untitled, None):
        yield f"it needs a distinct TITLE for each MGF spectrum, which {example} may lack"
    if loops := sum(each.match.has_further_loops for each in found):
        yield (
            f"{loops} matches have a further loop link, and it takes one link on a peptide; "
            "--format mzid-1.2 leaves them out"
        )


def _is_traceable(file: PeakFile, scan: Scan) -> bool:
    if file.format == "mzML":
        return "=" in scan.id or scan.place is not None
    return file.format not in (MGF, "ms2") or scan.place is not None
