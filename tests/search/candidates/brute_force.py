"""A slow, obvious twin of the candidate search: every pair that fits the precursor is scored.

It reads the peptide table's text, and has its own higher-order forms, ions and binomial tail. It
takes the prepared peaks and the precursor's hypotheses as given.
"""

import bisect
import functools
import itertools
import math
from typing import NamedTuple

from xlchain.chemistry.proforma import Peptide
from xlchain.search.candidates.lists import SHARE_OF_BEST
from xlchain.search.queries.peaks import FREE, INTACT, SIGNATURE, STUB
from xlchain.search.queries.scan_kinds import KINDS

H, C, N, O = 1.00782503223, 12.0, 14.00307400443, 15.99491461957  # noqa: E741
PROTON, NEUTRON = 1.007276466621, 1.00335483507
LOSSES = {"water": 2 * H + O, "ammonia": N + 3 * H}
OVER_RESIDUES = {
    "a": -C - O,
    "b": 0.0,
    "c": N + 3 * H,
    "x": C + 2 * O,
    "y": 2 * H + O,
    "z": O - N,
}
DEEPEST = 16


@functools.cache
def andromeda(n, k, q):
    p = q / 100
    tail = sum(math.comb(n, j) * p**j * (1 - p) ** (n - j) for j in range(k, n + 1))
    return -10 * math.log10(min(tail, 1.0))


def best_over_depths(ranks):
    """`ranks` has each ion's best peak, or None."""
    found = [rank for rank in ranks if rank]
    scores = (andromeda(len(ranks), sum(rank <= q for rank in found), q) for q in set(found))
    return max(scores, default=0.0)


class Form(NamedTuple):
    """A row of the table, with the mono-links and the loop that it already carries."""

    mass: float
    name: tuple
    residues: tuple
    sites: tuple
    """A set for each end of each linker."""
    proteins: frozenset
    monolinks: int = 0
    loop: tuple = ()


class Link(NamedTuple):
    name: str
    label: str
    mass: float
    columns: tuple
    stubs: tuple
    monolinks: tuple
    """The end and the mass of each."""


def links_of(linkers, cleaves):
    for number, linker in enumerate(linkers):
        stubs = [[s.mass for s in end if cleaves] for end in (linker.stubs_a, linker.stubs_b)]
        ends = {"a": [0], "b": [1], "both": [0, 1]}[linker.monolink_ends]
        labels = {"light": 0, "heavy": linker.label_shift} if linker.label_shift else {"": 0}
        for label, shift in labels.items():
            monos = tuple((end, each.mass + shift) for end in ends for each in linker.monolinks)
            columns = 2 * number, 2 * number + 1
            yield Link(linker.name, label, linker.mass + shift, columns, tuple(stubs), monos)


def form_name(row, monolinks=(), loop=()):
    monolinks = tuple((site, round(mass, 4)) for site, mass in monolinks)
    return row, monolinks, loop and (*loop[:2], round(loop[2], 4))


def forms_of(rows, links, wanted):
    columns = [name for name in rows[0] if name.startswith("sites_")]
    most = max(wanted.max_monolinks - 1, wanted.max_loop_monolinks, wanted.max_pair_monolinks)
    for number, row in enumerate(rows):
        sites = tuple(frozenset(map(int, filter(None, row[name].split(";")))) for name in columns)
        residues = Peptide.parse(row["peptide"]).residue_masses()
        proteins = frozenset(name.removeprefix("DECOY_") for name in row["proteins"].split(";"))
        loops = {
            (min(a, b), max(a, b), link.mass)
            for link in (links if wanted.max_pair_looplinks else ())
            for a in sites[link.columns[0]]
            for b in sites[link.columns[1]] - {a}
        }
        monos = {
            (site, mass)
            for link in (links if most else ())
            for end, mass in link.monolinks
            for site in sites[link.columns[end]]
        }
        for loop, count in itertools.product([(), *loops], range(most + 1)):
            for chosen in itertools.combinations(sorted(monos), count):
                added = [*chosen, *([(loop[0], loop[2]), (loop[1], 0.0)] if loop else [])]
                taken, masses = {site for site, _ in added}, list(residues)
                if len(taken) < len(added):
                    continue
                for site, mass in added:
                    masses[site - 1] += mass
                yield Form(
                    *(sum(masses) + LOSSES["water"], form_name(number, chosen, loop)),
                    *(tuple(masses), tuple(end - taken for end in sites), proteins, count, loop),
                )


class Scan:
    def __init__(self, record, peaks, settings):
        activation, scores = KINDS[record["kind"]].activation, settings.scores
        self.is_ms3 = activation == "MS3"
        self.cleaves = bool(settings.cleavage) and activation in ("HCD", "CID", "EThcD")
        letters = {"ETD": scores.etd_ions, "EThcD": scores.ions + scores.etd_ions}
        self.series = {
            (letter in "abc", round(OVER_RESIDUES[letter] - loss, 8))
            for letter in letters.get(activation, scores.ions)
            for loss in (0.0, *map(LOSSES.get, scores.losses))
        }
        self._isolated = float(record["isolated_mz"]), int(record["isolated_charge"])
        own = peaks[record["first_peak"] : record["end_peak"]]
        own = own[own["rank"] <= DEEPEST]
        self._peaks = sorted(own[["mass", "tolerance", "rank", "carriers"]].tolist())
        self._masses = [peak[0] for peak in self._peaks]
        self._widest = max((peak[1] for peak in self._peaks), default=0)

    def isolated(self, mass):
        mz, stated = self._isolated
        return any(
            abs((mz - PROTON) * charge - isotope * NEUTRON - mass) <= 0.03 * charge
            for charge in ([stated] if stated else range(1, 5))
            for isotope in range(3)
        )

    def rank(self, ion, carrier):
        low = bisect.bisect_left(self._masses, ion - self._widest)
        best = None
        for mass, tolerance, rank, carriers in itertools.islice(self._peaks, low, None):
            if mass > ion + self._widest:
                break
            if abs(mass - ion) <= tolerance and carriers & carrier:
                best = min(best or rank, rank)
        return best

    def ions(self, form, held, carried):
        """Masses and carriers. `held` gives the stubs at each linked site; a loop has two sites."""
        whole = [(form.mass + stub) for stubs in held.values() for stub in stubs]
        if self.is_ms3:
            fitting = [mass for mass in sorted(whole) if len(held) == 1 and self.isolated(mass)]
            if not fitting:
                return
            carried = fitting[0] - form.mass
        length, total = len(form.residues), sum(form.residues)
        for bond, before in zip(
            range(1, length), itertools.accumulate(form.residues), strict=False
        ):
            if form.loop and form.loop[0] <= bond < form.loop[1]:
                continue
            for is_prefix, shift in self.series:
                bare = (before if is_prefix else total - before) + shift
                inside = [site for site in held if (site <= bond) == is_prefix]
                if not inside:
                    yield bare, FREE
                elif len(inside) == len(held):
                    yield bare + carried, INTACT
                if self.cleaves and len(inside) == 1:
                    yield from ((bare + stub, STUB) for stub in held[inside[0]])
        if self.cleaves and len(held) == 1:
            yield from ((mass, SIGNATURE) for mass in whole)


class Side(NamedTuple):
    score: float
    matches: int
    ions: list
    """For each scan, the mass and the rank of every ion."""


def best_side(scans, form, places, carried):
    sides = []
    for held in places:
        ions = [
            [(mass, scan.rank(mass, carrier)) for mass, carrier in scan.ions(form, held, carried)]
            for scan in scans
        ]
        score = sum(best_over_depths([rank for _, rank in each]) for each in ions)
        sides.append(Side(score, sum(bool(rank) for each in ions for _, rank in each), ions))
    return max(sides, key=lambda side: side.score, default=Side(-1.0, 0, []))


def total_score(one, other):
    distinct = pooled = 0.0
    for first, second in zip(one.ions, other.ions, strict=True):
        further = [ion for ion in second if all(abs(ion[0] - mass) >= 1e-4 for mass, _ in first)]
        distinct += best_over_depths([rank for _, rank in first + further])
        pooled += best_over_depths([rank for _, rank in first + second])
    return min(distinct, pooled)


class BruteForce:
    def __init__(self, rows, linkers, settings):
        self._settings = settings
        self._links = list(links_of(linkers, bool(settings.cleavage)))
        self._forms = sorted(forms_of(rows, self._links, settings.products), key=lambda f: f.mass)
        self._masses = [form.mass for form in self._forms]
        self._linkable = [form for form in self._forms if any(form.sites)]
        self._symmetric = {
            link.name: link.stubs[0] == link.stubs[1]
            and all(f.sites[link.columns[0]] == f.sites[link.columns[1]] for f in self._forms)
            for link in self._links
        }

    def name_of(self, linker, label, hypothesis, first, second):
        """What tells one candidate from another."""
        pair = tuple(sorted((first, second))) if self._symmetric[linker] else (first, second)
        return linker, label, hypothesis, pair

    def candidates(self, batch, peaks, number):
        """The best single peptide's score, and each pair's total and lower partial, by its name."""
        precursor, tolerance = batch.precursors[number], self._settings.spectra.precursor_tolerance
        scans = [
            Scan(record, peaks, self._settings)
            for record in batch.scans[precursor["first_scan"] : precursor["end_scan"]]
        ]
        links = [k for k in self._links if not (k.label == "heavy" and precursor["light_only"])]
        best_single, pairs = -1.0, {}
        for g, hypothesis in enumerate(
            batch.hypotheses[precursor["first_hypothesis"] : precursor["end_hypothesis"]]
        ):
            mass = float(hypothesis["mass"])
            window = tolerance.ppm * 1e-6 * mass + tolerance.daltons * int(hypothesis["charge"])
            best_single = max([best_single, *self._singles(scans, links, mass, window)])
            for link in links:
                for first, second, score in self._pairs(scans, link, mass, window):
                    pairs[self.name_of(link.name, link.label, g, first.name, second.name)] = score
        best = max([best_single, *(total for total, _ in pairs.values())])
        floor = max(SHARE_OF_BEST * best, self._settings.scores.min_crosslink_score)
        return best_single, {name: scores for name, scores in pairs.items() if scores[0] >= floor}

    def _weighing(self, mass, window):
        low, high = (bisect.bisect_left(self._masses, mass + side * window) for side in (-1, 1))
        return self._forms[low:high]

    def _singles(self, scans, links, mass, window):
        wanted = self._settings.products
        tries = [(form, [{}], 0.0) for form in self._weighing(mass, window) if not form.monolinks]
        for link in links:
            for end, added in link.monolinks:
                tries += [
                    (form, self._places(form, link, end), added)
                    for form in self._weighing(mass - added, window)
                    if form.monolinks < wanted.max_monolinks
                ]
            for form in self._weighing(mass - link.mass, window):
                ends = itertools.product(self._places(form, link, 0), self._places(form, link, 1))
                if wanted.looplinks and form.monolinks <= wanted.max_loop_monolinks:
                    tries.append(
                        (form, [a | b for a, b in ends if a.keys() != b.keys()], link.mass)
                    )
        sides = [best_side(scans, *each) for each in tries if not each[0].loop]
        floor = self._settings.scores.min_single_score
        return [side.score for side in sides if side.matches and side.score >= floor]

    def _places(self, form, link, end):
        return [{site: link.stubs[end]} for site in sorted(form.sites[link.columns[end]])]

    def _pairs(self, scans, link, mass, window):
        for first in self._linkable:
            for second in self._weighing(mass - link.mass - first.mass, window):
                if self._symmetric[link.name] and second[:2] < first[:2]:
                    continue
                if not (second.sites[link.columns[1]] and self._is_allowed(first, second)):
                    continue
                one = best_side(scans, first, self._places(first, link, 0), link.mass + second.mass)
                if not self._passes(one):
                    continue
                places = self._places(second, link, 1)
                other = best_side(scans, second, places, link.mass + first.mass)
                if self._passes(other):
                    yield first, second, (total_score(one, other), min(one.score, other.score))

    def _is_allowed(self, one, other):
        wanted = self._settings.products
        return (
            one.monolinks + other.monolinks <= wanted.max_pair_monolinks
            and bool(one.loop) + bool(other.loop) <= wanted.max_pair_looplinks
            and (not wanted.within_proteins or one.proteins & other.proteins)
            and min(len(one.residues), len(other.residues)) >= self._settings.scores.min_pair_length
        )

    def _passes(self, side):
        floors = self._settings.scores
        return side.score >= floors.min_partial_score and side.matches >= floors.min_matches
