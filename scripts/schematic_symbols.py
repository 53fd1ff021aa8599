"""Circuit symbols on an SVG sheet. Coordinates are in pixels, with y growing downwards."""

from html import escape
from typing import Literal

Point = tuple[float, float]
Side = Literal["left", "right", "above", "below"]
Anchor = Literal["start", "middle", "end"]
Polarity = Literal["n", "p"]

GREY = "#555"
_GATE_TRANSFORMS: dict[Side, str] = {
    "left": "",
    "right": " scale(-1 1)",
    "above": " rotate(90)",
    "below": " rotate(-90)",
}
_DIRECTIONS: dict[Side, Point] = {"left": (-1, 0), "right": (1, 0), "above": (0, -1), "below": (0, 1)}


def _number(value: float) -> str:
    return f"{round(value, 1):g}"


def _circle(x: float, y: float, radius: float) -> str:
    return f"M{x - radius:g} {y:g}" + "".join(
        f"a{radius:g} {radius:g} 0 1 0 {2 * radius * sign:g} 0" for sign in (1, -1)
    )


class Sheet:
    """One drawing. Net names are upright; device and parameter names are grey italics."""

    def __init__(self, title: str, width: int, height: int) -> None:
        self._title = title
        self._width = width
        self._height = height
        self._shapes: list[str] = []
        self._dots: list[str] = []
        self._texts: list[str] = []

    def svg(self) -> str:
        size = f'width="{self._width}" height="{self._height}"'
        lines = [
            f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {self._width} {self._height}"'
            ' role="img" font-family="sans-serif" font-size="13">',
            f"<title>{escape(self._title)}</title>",
            f'<rect {size} fill="#fff"/>',
            '<g fill="none" stroke="#000" stroke-width="1.4" stroke-linecap="round" stroke-linejoin="round">',
            *self._shapes,
            "</g>",
            *self._dots,
            *self._texts,
            "</svg>",
        ]
        return "\n".join(lines) + "\n"

    def text(self, x: float, y: float, words: str, anchor: Anchor = "start", style: str = "") -> None:
        align = "" if anchor == "start" else f' text-anchor="{anchor}"'
        self._texts.append(f'<text x="{_number(x)}" y="{_number(y)}"{align}{style}>{escape(words)}</text>')

    def name(self, x: float, y: float, words: str, anchor: Anchor = "start") -> None:
        self.text(x, y, words, anchor, f' font-size="12" font-style="italic" fill="{GREY}"')

    def note(self, x: float, y: float, words: str, anchor: Anchor = "start") -> None:
        self.text(x, y, words, anchor, f' font-size="12" fill="{GREY}"')

    def heading(self, x: float, y: float, words: str, anchor: Anchor = "start") -> None:
        self.text(x, y, words, anchor, ' font-weight="bold"')

    def net(self, x: float, y: float, words: str, side: Side = "above") -> None:
        """A net name beside a point of a wire."""
        places: dict[Side, tuple[float, float, Anchor]] = {
            "left": (-7, 4, "end"),
            "right": (7, 4, "start"),
            "above": (0, -8, "middle"),
            "below": (0, 17, "middle"),
        }
        dx, dy, anchor = places[side]
        self.text(x + dx, y + dy, words, anchor)

    def wire(self, *points: Point, style: str = "") -> None:
        path = "L".join(f"{_number(x)} {_number(y)}" for x, y in points)
        self._shapes.append(f'<path d="M{path}"{style}/>')

    def guide(self, *points: Point) -> None:
        self.wire(*points, style=' stroke="#999" stroke-width="1" stroke-dasharray="3 4"')

    def dots(self, *points: Point) -> None:
        self._dots += [f'<circle cx="{x:g}" cy="{y:g}" r="3"/>' for x, y in points]

    def port(self, x: float, y: float, words: str, side: Side) -> None:
        self._dots.append(f'<circle cx="{x:g}" cy="{y:g}" r="3" fill="#fff" stroke="#000"/>')
        self.net(x, y, words, side)

    def region(self, x: float, y: float, width: float, height: float, title: str) -> None:
        self.guide((x, y), (x + width, y), (x + width, y + height), (x, y + height), (x, y))
        self.heading(x + 12, y + 22, title)

    def box(self, x: float, y: float, width: float, height: float, title: str) -> None:
        self._symbol(x, y, f"M0 0h{width:g}v{height:g}H0Z")
        self.heading(x + width / 2, y + 20, title, "middle")

    def ground(self, x: float, y: float) -> None:
        self._symbol(x, y, "M0 0v8m-11 0h22m-18 4h14m-10 4h6")

    def supply(self, x: float, y: float, rail: str = "vdd") -> None:
        self._symbol(x, y, "M0 0v-8m-11 0h22")
        self.net(x, y - 6, rail)

    def mos(self, kind: Polarity, x: float, y: float, name: str, gate: Side, net: str = "") -> None:
        """The channel ends 30 either side of (x, y) and the gate 40 from it; `net` labels the gate."""
        lead = "M-19 0H-40" if kind == "n" else _circle(-23, 0, 4) + "M-27 0H-40"
        self._symbol(x, y, "M0-30V-12H-14V12H0V30M-19-12V12" + lead, _GATE_TRANSFORMS[gate])
        dx, dy = _DIRECTIONS[gate]
        if net:
            self.net(x + 38 * dx, y + 38 * dy, net, gate)
        if name and dx:
            self.name(x - 4 * dx, y + 4, name, "start" if gate == "left" else "end")
        elif name:
            self.name(x, y + 4 - 12 * dy, name, "middle")

    def capacitor(self, x: float, y: float, name: str) -> None:
        """Upright, like all two-terminal symbols, with its ends 30 above and below (x, y)."""
        self._symbol(x, y, "M0-30V-4M-13-4h26M-13 4h26M0 4V30")
        self.name(x + 18, y + 4, name)

    def resistor(self, x: float, y: float, name: str, *, flat: bool = False) -> None:
        self._symbol(x, y, "M0-30V-18l7 3-14 6 14 6-14 6 14 6-14 6 7 3V30", " rotate(90)" if flat else "")
        if flat:
            self.name(x, y + 24, name, "middle")
        else:
            self.name(x + 14, y + 4, name)

    def memristor(self, x: float, y: float, name: str) -> None:
        """Its plus terminal is the lower one."""
        self._symbol(x, y, "M0-30V-15h5v7H-5v7H5v7H-5v7h5V30M-10-21h20v42h-20Z")
        self.heading(x - 20, y + 27, "+", "middle")
        self.name(x + 16, y + 4, name)

    def source(self, x: float, y: float, name: str, *, controlled: bool = False, up: bool = False) -> None:
        """A current source; a behavioural one is a diamond."""
        body = "M0-18L18 0 0 18-18 0Z" if controlled else _circle(0, 0, 18)
        self._symbol(x, y, body + "M0-30V-18M0 18V30M0-9V9m-4-6 4 6 4-6", " rotate(180)" if up else "")
        self.name(x + 24, y + 4, name)

    def inverter(self, x: float, y: float, name: str = "") -> None:
        """From (x, y) to 40 right of it."""
        self._symbol(x, y, "M0-17V17L32 0Z" + _circle(36, 0, 4))
        if name:
            self.name(x + 18, y + 34, name, "middle")

    def gate(self, x: float, y: float, first: str = "", second: str = "", *, nand: bool = False) -> None:
        """An AND gate. Its inputs are 10 above and below (x, y) and its output is 60 to the right."""
        output = _circle(52, 0, 4) + "M56 0h4" if nand else "M48 0h12"
        self._symbol(x, y, "M0-10h10M0 10h10M10-18h20a18 18 0 0 1 0 36H10Z" + output)
        for net, dy in ((first, -10), (second, 10)):
            if net:
                self.net(x + 2, y + dy, net, "left")

    def _symbol(self, x: float, y: float, path: str, transform: str = "") -> None:
        self._shapes.append(f'<path transform="translate({x:g} {y:g}){transform}" d="{path}"/>')
