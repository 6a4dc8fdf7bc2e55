"""A plan as a map: regions, seats, centers, helicopters and the places that move."""

from collections.abc import Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from cot_common.names import counted, in_words
from cot_common.network import Place
from cot_common.plan import Plan
from cot_report.comparison import Comparison
from cot_report.drawing.atlas import STEPS, WIDTH, Atlas
from cot_report.drawing.colors import lightened
from cot_report.drawing.labels import Labels, Point
from cot_report.drawing.svg import INK, PAPER, add, shortened
from cot_report.tables.regions import region_titles

# Past this many places, their borders and marks are drawn finer.
MANY_PLACES = 400
_STAR = "m0-7 2 4.3 4.7.6-3.5 3.2.9 4.6-4.1-2.3-4.1 2.3.9-4.6-3.5-3.2 4.7-.6z"


@dataclass(frozen=True)
class RegionMap:
    """`key` starts every id in the drawing, as several maps share one document."""

    comparison: Comparison
    atlas: Atlas
    plan: Plan
    colors: Sequence[str]
    key: str

    @property
    def fine(self) -> bool:
        return len(self.atlas.points) > MANY_PLACES

    def draw(self, parent: Element) -> None:
        moved = set(self.comparison.moved(self.plan))
        details = self._details(moved)
        hatch = add_hatch(parent, f"{self.key}-hatch", STEPS)
        land = add(parent, "g", transform=f"scale({1 / STEPS})", fill_rule="evenodd", stroke_linejoin="round")
        for number, region in enumerate(self.plan.regions):
            self._draw_region(
                land, number, details, [place for place in region.places if place in moved], hatch
            )
        self._draw_points(parent, details, moved)
        self._draw_marks(parent)

    def _draw_region(
        self, land: Element, number: int, details: dict[str, str], moved: list[str], hatch: str
    ) -> None:
        name, color = f"{self.key}-{number}", self.colors[number]
        # The places, stroked wide and then painted over, leave the region's outline without any geometry.
        add(
            land,
            "use",
            href=f"#{name}",
            fill="none",
            stroke=INK,
            stroke_width=2.2 * STEPS,
            pointer_events="none",
        )
        border = lightened(color, 0.3 if self.fine else 0.55)
        paint = add(land, "g", class_="region", fill=color, stroke=border, stroke_width=0.55 * STEPS)
        staying = add(paint, "g", id=name)
        moving, movers = add(staying, "g", id=f"{name}-moved"), set(moved)
        for place in self.plan.regions[number].places:
            if outline := self.atlas.outlines.get(place):
                add(add(moving if place in movers else staying, "path", d=outline), "title", details[place])
        if len(moving):
            add(land, "use", href=f"#{name}-moved", fill=hatch, pointer_events="none")

    def _draw_points(self, parent: Element, details: dict[str, str], moved: set[str]) -> None:
        """The places that have no boundary."""
        radius = min(9, max(2, 70 / len(self.atlas.points) ** 0.5))
        dots = add(parent, "g", stroke=INK, stroke_width=0.5)
        for region, color in zip(self.plan.regions, self.colors, strict=True):
            for place in region.places:
                if place in self.atlas.points and place not in self.atlas.outlines:
                    x, y = self.atlas.points[place]
                    dot = add(dots, "circle", cx=x, cy=y, r=radius, fill=color)
                    add(dot, "title", details[place])
                    if place in moved:
                        add_moved_ring(dots, (x, y), radius)

    def _draw_marks(self, parent: Element) -> None:
        points = self.atlas.points
        marks = add(parent, "g", pointer_events="none")
        seats = [region.seat for region in self.plan.regions if region.seat in points]
        centers = [points[p] for p in self.comparison.organs_at if p in points and p not in seats]
        for center in centers:
            add_center(marks, center, 1.7 if self.fine else 2.6)
        pads = [(points[p][0] + 9, points[p][1] - 8) for p in self.plan.helicopters if p in points]
        for pad in pads:
            add_helicopter(marks, pad)
        for seat in seats:
            add_seat(marks, points[seat], has_center=seat in self.comparison.organs_at)
        labels = Labels((0, 0, WIDTH, self.atlas.height), 12)
        labels.keep_clear([*pads, *(points[seat] for seat in seats)], 6)
        labels.keep_clear(centers, 1 if self.fine else 2.6)
        for seat in seats:
            labels.draw(marks, shortened(self.comparison.names[seat], 22), points[seat])

    def _details(self, moved: set[str]) -> dict[str, str]:
        """What hovering over each place shows."""
        comparison, baseline = self.comparison, self.comparison.baseline
        titles = region_titles(comparison, self.plan)
        before = region_titles(comparison, baseline) if baseline else {}
        waiting: dict[str, list[str]] = {}
        for center in comparison.network.centers:
            waiting.setdefault(center.place, []).append(f"{center.waiting:,.0f} for a {center.organ}")

        def detail(place: Place) -> str:
            parts = [comparison.names[place.id], f"region of {titles[place.id]}"]
            parts += [f"moved from {before[place.id]}"] if place.id in moved else []
            parts.append(f"{counted(round(place.supply, 1), 'organ')} a year")
            parts += [f"waiting: {in_words(waiting[place.id])}"] if place.id in waiting else []
            parts += ["bases a helicopter"] if place.id in self.plan.helicopters else []
            return " · ".join(parts)

        return {place.id: detail(place) for place in comparison.network.places}


def add_hatch(parent: Element, name: str, scale: float) -> str:
    """Define the stripes of a moved place, and give the paint that uses them."""
    pattern = add(add(parent, "defs"), "pattern", id=name, width=4.5 * scale, height=4.5 * scale)
    pattern.attrib |= {"patternUnits": "userSpaceOnUse", "patternTransform": "rotate(45)"}
    add(pattern, "rect", width=0.8 * scale, height=4.5 * scale, fill=INK, fill_opacity=0.4)
    return f"url(#{name})"


def add_moved_ring(parent: Element, point: Point, radius: float) -> None:
    ring = add(parent, "g", fill="none", stroke=INK, stroke_width=radius / 4, pointer_events="none")
    add(ring, "circle", class_="moved", cx=point[0], cy=point[1], r=radius)


def add_center(parent: Element, point: Point, radius: float) -> None:
    add(
        parent,
        "circle",
        class_="center",
        cx=point[0],
        cy=point[1],
        r=radius,
        fill=INK,
        stroke=PAPER,
        stroke_width=radius / 3,
    )


def add_seat(parent: Element, point: Point, has_center: bool = True) -> None:
    fill, stroke = (INK, PAPER) if has_center else (PAPER, INK)
    outline = f"M{point[0]:.1f} {point[1]:.1f}{_STAR}"
    add(
        parent,
        "path",
        class_="seat",
        d=outline,
        fill=fill,
        stroke=stroke,
        stroke_width=0.9,
        stroke_linejoin="round",
    )


def add_helicopter(parent: Element, point: Point) -> None:
    pad = add(
        parent, "g", class_="helicopter", transform=f"translate({point[0]:.1f} {point[1]:.1f})", stroke=INK
    )
    add(pad, "circle", r=5.8, fill=PAPER, stroke_width=0.9)
    add(pad, "path", d="M-2.2-3v6M2.2-3v6M-2.2 0h4.4", fill="none", stroke_width=1.4)
