"""The sample: which residues are linked, and which products its digest holds.

Residue pairs are drawn first and peptides around them afterwards, so one pair shows up with several
missed cleavages and oxidation states, as it does in real runs.
"""

import math
from collections.abc import Callable
from functools import partial
from itertools import accumulate
from typing import NamedTuple, TypeVar

from simulator.linkers import AMINES, HYDROXYLS, Linker
from simulator.products import Peptide, Product
from simulator.proteins import Protein, Site, Span, sample_proteins
from simulator.settings import Settings
from simulator.structure import fold

ATTEMPTS = 2000
PRODUCTS_PER_PRECURSOR = 0.9
PROTEIN_SPREAD = 0.7  # standard deviations of log abundance
PRODUCT_SPREAD = 0.6
REACH = 28.0  # Å between CA atoms
OVERLONG = 0.03  # the chance that a pair beyond reach links all the same
MONOLINK_DECAY = 0.35  # each kind of mono-link is this much rarer than the one before
MAX_OXIDATIONS = 2
MAX_PAIR_RESIDUES = 52
# The mono-links and loops that a product has, besides any link between two peptides.
SINGLES = {
    "linear": (0, 0),
    "monolink": (1, 0),
    "looplink": (0, 1),
    "two-monolinks": (2, 0),
    "monolink+loop": (1, 1),
}
PAIRS = {"crosslink": (0, 0), "pair+monolink": (1, 0), "pair+loop": (0, 1)}

T = TypeVar("T")


class Anchor(NamedTuple):
    protein: Protein
    site: Site
    end: str


class Link(NamedTuple):
    linker: Linker
    anchors: tuple[Anchor, Anchor]


class Species(NamedTuple):
    product: Product
    abundance: float
    elution: float  # from 0 to 1 along the gradient


class Sample:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.linkers = settings.linkers
        self.proteins = sample_proteins(settings)
        self.structure = fold(self.proteins[: settings.folded], settings.sample_random("fold"))
        self.rng = settings.sample_random("products")
        # The first proteins, which may be folded, are the most abundant.
        amounts = [self.rng.lognormvariate(0, PROTEIN_SPREAD) for _ in self.proteins]
        self._abundances = list(accumulate(sorted(amounts, reverse=True)))
        self.interactions = self._interactions()
        self.links: list[Link] = []
        # Some linkers leave no mono-links, and few peptides have two Cys for a disulfide loop.
        self._examples = {
            kind: self._attempt(self._maker(kind))
            for kind, share in settings.products.items()
            if share
        }
        self.counts = self._counts()
        wanted = math.ceil(self.counts.get("crosslink", 0) / settings.csms_per_link)
        makers = [partial(self._link, self.rng.random()) for _ in range(wanted)]
        self.links = list(filter(None, map(self._attempt, makers)))
        self._known: dict[Product, Species] = {}
        self.species = {
            kind: [self._species(kind) for _ in range(math.ceil(count * PRODUCTS_PER_PRECURSOR))]
            for kind, count in self.counts.items()
        }

    def _counts(self) -> dict[str, int]:
        """Precursors of each kind; kinds that cannot form give their share to the others."""
        shares = {
            kind: self.settings.products[kind] for kind, made in self._examples.items() if made
        }
        if not shares:
            raise ValueError("these proteins and linkers can form none of the products")
        scale = self.settings.spectra / sum(shares.values())
        ends = [round(total * scale) for total in accumulate(shares.values())]
        return {kind: b - a for kind, a, b in zip(shares, [0, *ends], ends, strict=False)}

    def _interactions(self) -> list[list[Protein]]:
        if len(self.proteins) < 2:
            return []
        count = self.settings.interactions
        count = len(self.proteins) // 2 if count is None else count
        pairs = [self.proteins[:2]] if len(self.structure) > 1 else []
        return (pairs + [self.rng.sample(self.proteins, 2) for _ in range(count)])[:count]

    @staticmethod
    def _attempt(make: Callable[[], T | None]) -> T | None:
        return next(filter(None, (make() for _ in range(ATTEMPTS))), None)

    def _protein(self) -> Protein:
        return self.rng.choices(self.proteins, cum_weights=self._abundances)[0]

    def _span(self, spans: list[Span]) -> Span:
        weights = [span.weight * span.visibility(self.settings.peptide_length) for span in spans]
        return self.rng.choices(spans, weights)[0]

    def _site_kinds(self, linker: Linker, end: str) -> tuple[str, ...]:
        kinds = linker.sites_at(end)
        stray = kinds == AMINES and self.rng.random() < self.settings.side_reactions
        return HYDROXYLS if stray else kinds

    def _link(self, draw: float) -> Link | None:
        """A low `draw` asks for a link between proteins, and a high one for a homodimer's."""
        linker = self.rng.choice(self.linkers)
        between = bool(self.interactions) and draw < self.settings.between
        proteins = self.rng.choice(self.interactions) if between else [self._protein()] * 2
        anchors = []
        for protein, end in zip(self.rng.sample(proteins, 2), "ab", strict=True):
            sites = protein.sites(self._site_kinds(linker, end))
            if not sites or not protein.spans_around(site := self.rng.choice(sites)):
                return None
            anchors.append(Anchor(protein, site, end))
        first, second = anchors
        spans = (anchor.protein.spans_around(anchor.site) for anchor in anchors)
        shortest = [min(around, key=lambda span: span.last - span.first) for around in spans]
        easy_length = self.settings.peptide_length
        if self.rng.random() > math.prod(span.visibility(easy_length) for span in shortest):
            return None
        if not between and draw > 1 - self.settings.homodimers and not linker.sites_b:
            return Link(linker, (first, first._replace(end="b")))
        if not self._within_reach(first, second) and self.rng.random() > OVERLONG:
            return None
        if first.protein is second.protein and _overlap(*shortest):
            return None
        return Link(linker, (first, second))

    def _within_reach(self, *anchors: Anchor) -> bool:
        if not all(anchor.protein in self.structure for anchor in anchors):
            return True
        first, second = (self.structure[each.protein][each.site.position - 1] for each in anchors)
        return math.dist(first, second) < REACH

    def _maker(self, kind: str) -> Callable[[], Product | None]:
        if kind in PAIRS:
            return partial(self._pair, *PAIRS[kind])
        return partial(self._single, *SINGLES[kind]) if kind in SINGLES else self._noncovalent

    def _noncovalent(self) -> Product | None:
        parts = [part.peptides[0] for _ in range(2) if (part := self._single(0, 0))]
        return Product(_alpha_first(parts)) if len(parts) == 2 else None

    def _species(self, kind: str) -> Species:
        product = self._attempt(self._maker(kind)) or self._examples[kind]
        assert product
        abundance = self.rng.lognormvariate(0, PRODUCT_SPREAD)
        return self._known.setdefault(product, Species(product, abundance, self.rng.random()))

    def _single(self, monolinks: int, loops: int) -> Product | None:
        protein = self._protein()
        if not protein.spans:
            return None
        span = self._span(protein.spans)
        linker = self.rng.choice(self.linkers)
        peptide = self._attach(_cut(protein, span), protein, span, linker, (monolinks, loops))
        if peptide is None:
            return None
        return Product((self._modify(peptide),), linker if monolinks or loops else None)

    def _pair(self, monolinks: int, loops: int) -> Product | None:
        # The few residue pairs of a small sample may have no room for a further linker.
        fresh = monolinks or loops or not self.links
        link = self._link(self.rng.random()) if fresh else self.rng.choice(self.links)
        if link is None:
            return None
        first, second = link.anchors
        spans = [self._span(each.protein.spans_around(each.site)) for each in link.anchors]
        homodimer = (first.protein, first.site) == (second.protein, second.site)
        if homodimer:
            spans[1] = spans[0]
        elif first.protein is second.protein and _overlap(*spans):
            return None
        peptides = [
            _cut(each.protein, span)._replace(
                site=each.site.position - span.first + 1, end=each.end
            )
            for each, span in zip(link.anchors, spans, strict=True)
        ]
        if sum(len(peptide.sequence) for peptide in peptides) > MAX_PAIR_RESIDUES:
            return None
        host = self._attach(peptides[0], first.protein, spans[0], link.linker, (monolinks, loops))
        if host is None:
            return None
        return Product(_alpha_first([self._modify(host), self._modify(peptides[1])]), link.linker)

    def _attach(
        self, peptide: Peptide, protein: Protein, span: Span, linker: Linker, extra: tuple[int, int]
    ) -> Peptide | None:
        """The peptide with so many mono-links and loops on its free sites, if they fit."""
        monolinks, loops = extra
        if not (monolinks or loops):
            return peptide
        if monolinks and not linker.monolinks:
            return None
        taken: list[int] = []
        for end in "a" * monolinks + "ab" * loops:
            within = protein.sites_within(span, self._site_kinds(linker, end))
            free = {site.position - span.first + 1 for site in within} - {peptide.site, *taken}
            if not free:
                return None
            taken.append(self.rng.choice(sorted(free)))
        names = list(linker.monolinks)
        weights = [MONOLINK_DECAY**rank for rank in range(len(names))]
        quenched = [(site, self.rng.choices(names, weights)[0]) for site in taken[:monolinks]]
        return peptide._replace(
            monolinks=tuple(sorted(quenched)), loop=tuple(sorted(taken[monolinks:]))
        )

    def _modify(self, peptide: Peptide) -> Peptide:
        for residues, formula, share in self.settings.modifications:
            sites = {site for site, letter in enumerate(peptide.sequence, 1) if letter in residues}
            if (free := sorted(sites - peptide.linked)) and self.rng.random() < share:
                return peptide._replace(modified=((self.rng.choice(free), formula),))
        return self._oxidise(peptide)

    def _oxidise(self, peptide: Peptide) -> Peptide:
        if "M" not in peptide.sequence:
            return peptide
        sites = [
            site
            for site, letter in enumerate(peptide.sequence, 1)
            if letter == "M"
            and site not in peptide.linked
            and self.rng.random() < self.settings.oxidation
        ]
        return peptide._replace(oxidised=tuple(sites[:MAX_OXIDATIONS]))


def _cut(protein: Protein, span: Span) -> Peptide:
    return Peptide(protein.name, span.first, protein.sequence[span.first - 1 : span.last])


def _overlap(one: Span, other: Span) -> bool:
    return one.first <= other.last and other.first <= one.last


def _alpha_first(peptides: list[Peptide]) -> tuple[Peptide, ...]:
    return tuple(sorted(peptides, key=lambda peptide: (-len(peptide.sequence), peptide.sequence)))
