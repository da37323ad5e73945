"""The links on their proteins: arcs over a bar for each, and a ring for links between them."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from markupsafe import Markup

from xlchain.report import svg
from xlchain.report.results import Place, ResiduePair, Results, short_name
from xlchain.report.svg import Figure, element

_MOST_BARS, _MOST_IN_RING, _MOST_LINKS = 8, 40, 1500
_WIDTH, _BAR_LEFT, _BAR_RIGHT, _BAR_HEIGHT = 1160, 130, 1136, 14
_MOST_HEADROOM, _ALL_HEADROOM = 170, 520
_CROWD = 80
"""With more lines than this, a figure draws them thinner."""
_WIDE_SECTOR = 0.3
_RING_HEIGHT, _RADIUS, _RING_GAP = 700, 240, 0.035
_REACH_COLOURS = {"true": svg.TEAL, "false": svg.RED, "": svg.PALE}
_REACH_KEYS = [
    ("Within reach", svg.TEAL),
    ("Beyond reach", svg.RED),
    ("Not on the structure", svg.PALE),
]
_CLASS_COLOURS = {"self": svg.BLUE, "between": svg.ORANGE}


def link_maps(results: Results, lengths: Mapping[str, int]) -> list[Figure]:
    """`lengths` are those of the FASTA's proteins."""
    painter = _Painter(results, lengths)
    return [*painter.ring(), *painter.bars()]


class _Painter:
    def __init__(self, results: Results, lengths: Mapping[str, int]) -> None:
        self._results, self._stated = results, lengths
        self._placed = [pair for pair in results.pairs if pair.places]
        self._crosslinks = [pair for pair in self._placed if pair.product == "crosslink"]
        self._measured = any(results.cells("within_reach"))
        self._lengths: dict[str, int] = defaultdict(lambda: 1)
        for pair in self._placed:
            for end, (protein, position) in enumerate(pair.places):
                sequence, site = results.peptide(pair.number, end)
                last = position + len(sequence) - (site or 1)
                self._lengths[protein] = max(self._lengths[protein], last, lengths.get(protein, 0))

    def _curve(self, pair: ResiduePair, path: str, colour: str, among: int) -> Markup:
        results = self._results
        hint = " – ".join(results.end_names(pair.number)) + f", CSMs: {len(pair.rows)}"
        if distance := results.cells("distance")[pair.number]:
            hint += f", {distance} Å"
        return element(
            "path",
            element("title", hint),
            d=path,
            fill="none",
            stroke=colour,
            stroke_width=min(4.0, 1.3 + math.log2(len(pair.rows)) / 2)
            * min(1, _CROWD / among) ** 0.4,
            stroke_opacity=0.7,
            data_link=pair.number,
        )

    def _caption(self, shown: list[str], among: int, links: int) -> str:
        caption = "A thicker line has more spectra. An ambiguous end is drawn in one of its places."
        if among > len(shown):
            caption += f" The {len(shown)} most linked of {among:,} proteins are shown."
        if links > _MOST_LINKS:
            caption += f" The best {_MOST_LINKS:,} of {links:,} links are drawn."
        if any(protein not in self._stated for protein in shown):
            caption += " A protein without a sequence (--fasta) ends at its last match."
        return caption

    def ring(self) -> Iterator[Figure]:
        between = Counter(
            tuple(sorted(protein for protein, _ in pair.places))
            for pair in self._crosslinks
            if pair.link_class == "between"
        )
        partners = list(dict.fromkeys(name for names, _ in between.most_common() for name in names))
        if not (shown := partners[:_MOST_IN_RING]):
            return
        # The root keeps a small protein visible beside a giant.
        weights = [math.sqrt(self._lengths[protein]) for protein in shown]
        scale = (math.tau - _RING_GAP * len(shown)) / sum(weights)
        sectors, start = {}, -math.tau / 4
        for protein, weight in zip(shown, weights, strict=True):
            sectors[protein] = start, weight * scale
            start += weight * scale + _RING_GAP

        def angle(place: Place) -> float:
            start, width = sectors[place[0]]
            return start + width * place[1] / self._lengths[place[0]]

        pairs = [p for p in self._crosslinks if all(name in sectors for name, _ in p.places)]
        pairs.sort(key=lambda pair: pair.link_class == "self")
        parts = []
        for pair in reversed(pairs[:_MOST_LINKS]):
            path = _chord(*map(angle, pair.places))
            parts.append(self._curve(pair, path, _CLASS_COLOURS[pair.link_class], len(pairs)))
        for protein, sector in sectors.items():
            parts += _sector(short_name(protein), self._lengths[protein], *sector)
        keys = [("Between proteins", svg.ORANGE), ("Self", svg.BLUE)]
        title = "Links between proteins"
        drawn = svg.drawing(_WIDTH, _RING_HEIGHT, title, [*parts, *svg.legend(0, 20, keys)])
        numbers: list[tuple[str | int, ...]] = [("Proteins", "Residue pairs")]
        for names, count in between.most_common(_MOST_IN_RING):
            numbers.append((" – ".join(map(short_name, names)), count))
        yield Figure(title, self._caption(shown, len(partners), len(pairs)), drawn, numbers, True)

    def bars(self) -> Iterator[Figure]:
        own: dict[str, list[ResiduePair]] = defaultdict(list)
        for pair in self._placed:
            if (
                pair.product in ("crosslink", "looplink", "monolink")
                and pair.link_class != "between"
            ):
                own[pair.places[0][0]].append(pair)
        counts = {name: Counter(pair.product for pair in pairs) for name, pairs in own.items()}
        ranked = sorted(own, key=lambda name: (-counts[name]["crosslink"], -len(own[name]), name))
        if not (shown := ranked[:_MOST_BARS]):
            return
        keys = _REACH_KEYS if self._measured else [("Cross-link", svg.BLUE)]
        keys = [*keys, ("Loop link", svg.PURPLE), ("Mono-link", svg.ORANGE)]
        parts, y = svg.legend(0, 20, keys), 34.0
        longest = max(self._lengths[protein] for protein in shown)
        for protein in shown:
            wanted = 10 + 28 * math.sqrt(counts[protein]["crosslink"])
            headroom = min(wanted, _MOST_HEADROOM, _ALL_HEADROOM / len(shown))
            y += headroom
            parts += self._bar(protein, own[protein][:_MOST_LINKS], y, headroom, longest)
            y += 48
        numbers: list[tuple[str | int, ...]] = [("", "Cross-links", "Loop links", "Mono-links")]
        for name in shown:
            kinds = ("crosslink", "looplink", "monolink")
            numbers.append((short_name(name), *(counts[name][kind] for kind in kinds)))
        title = "Links within proteins"
        caption = self._caption(shown, len(own), max(len(own[name]) for name in shown))
        yield Figure(title, caption, svg.drawing(_WIDTH, y, title, parts), numbers, wide=True)

    def _bar(
        self, protein: str, pairs: list[ResiduePair], y: float, headroom: float, longest: int
    ) -> Iterator[Markup]:
        length, bottom = self._lengths[protein], y + _BAR_HEIGHT
        width = (_BAR_RIGHT - _BAR_LEFT) * max(length / longest, 0.3)

        def x(position: float) -> float:
            return _BAR_LEFT + width * position / length

        box = {"x": _BAR_LEFT, "y": y, "width": width, "height": _BAR_HEIGHT}
        yield element("rect", rx=4, fill=svg.GRID, stroke=svg.PALE, **box)
        for position in svg.ticks(1, length + 0.5, most=int(width / 70), least_step=1):
            yield svg.text(
                x(position), bottom + 26, f"{position:.0f}", fill=svg.MUTED, font_size=11
            )
        name = svg.text(_BAR_LEFT - 14, bottom - 2, svg.shortened(short_name(protein), 13), "end")
        yield element("g", element("title", protein), name, font_weight=600)
        spans = [abs(pair.places[0][1] - pair.places[-1][1]) for pair in pairs]
        widest = max(1, *spans)
        for pair, span in zip(pairs[::-1], spans[::-1], strict=True):
            left, right = sorted((x(pair.places[0][1]), x(pair.places[-1][1])))
            if pair.product == "monolink":
                path, colour = f"M{left:.1f} {y:.1f}V{bottom:.1f}", svg.ORANGE
            elif pair.product == "looplink":
                path, colour = _arc(left, right, bottom, -10), svg.PURPLE
            else:
                reach = self._results.cells("within_reach")[pair.number]
                colour = _REACH_COLOURS.get(reach, svg.PALE) if self._measured else svg.BLUE
                rise = max(16, min(headroom * (span / widest) ** 0.7, 0.8 * (right - left)))
                path = _arc(left, right, y, rise)
            yield self._curve(pair, path, colour, len(pairs))


def _arc(left: float, right: float, y: float, rise: float) -> str:
    """Where both ends are one residue, a drop."""
    flare, top = 10 if left == right else 0, y - rise * 4 / 3
    points = left, y, left - flare, top, right + flare, top, right, y
    return "M{:.1f} {:.1f}C{:.1f} {:.1f} {:.1f} {:.1f} {:.1f} {:.1f}".format(*points)


def _polar(angle: float, radius: float) -> str:
    x, y = _WIDTH / 2 + radius * math.cos(angle), _RING_HEIGHT / 2 + radius * math.sin(angle)
    return f"{x:.1f} {y:.1f}"


def _chord(first: float, second: float) -> str:
    """The further apart its ends, the closer to the centre it runs."""
    apart = abs(math.remainder(first - second, math.tau)) / math.pi
    inner = _RADIUS * (0.92 - 0.7 * math.sqrt(apart))
    points = (first, _RADIUS), (first, inner), (second, inner), (second, _RADIUS)
    return "M{}C{} {} {}".format(*(_polar(*point) for point in points))


def _sector(name: str, length: int, start: float, width: float) -> Iterator[Markup]:
    radius, middle = _RADIUS + _BAR_HEIGHT / 2, start + width / 2
    arc = f"A{radius} {radius} 0 {int(width > math.pi)} 1"
    path = f"M{_polar(start, radius)}{arc} {_polar(start + width, radius)}"
    yield element("path", d=path, fill="none", stroke=svg.MUTED, stroke_width=_BAR_HEIGHT - 4)
    on_left = math.cos(middle) < 0
    anchor = "end" if on_left else "start"
    if width < _WIDE_SECTOR:  # its name fits only along the radius
        place = _polar(middle, radius + _BAR_HEIGHT)
        turn = f"translate({place}) rotate({math.degrees(middle) - 180 * on_left:.1f})"
        yield svg.text(0, 4, svg.shortened(name, 12), anchor, transform=turn)
        return
    place = f"translate({_polar(middle, radius + 3 * _BAR_HEIGHT)})"
    yield svg.text(0, 4, svg.shortened(name, 40), anchor, transform=place, font_weight=600)
    for position in svg.ticks(1, length + 0.5, most=int(width * radius / 45) + 1, least_step=1):
        at = start + width * position / length
        tick = f"M{_polar(at, radius)}L{_polar(at, radius + 9)}"
        yield element("path", d=tick, stroke=svg.MUTED)
        place = f"translate({_polar(at, radius + 20)})"
        yield svg.text(0, 4, f"{position:.0f}", transform=place, fill=svg.MUTED, font_size=10)
