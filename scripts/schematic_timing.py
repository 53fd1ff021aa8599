"""A sketch of the clocks and traces of two training cycles."""

from dataclasses import dataclass

from schematic_symbols import Point, Sheet

# The default design's phases, in nanoseconds. They only set the proportions of the sketch.
GAP, RESET, PRESENT, PROGRAM = 5, 60, 500, 610
READ_DELAY, READ = 1, 6
CYCLE = RESET + PRESENT + PROGRAM + 4 * GAP
GAIN_NEGATIVE = 0.3
# Made-up traces, as fractions of full scale.
SPIKE_STEP, FLOOR = 0.15, 0.15
PRE_SPIKES, POST_SPIKES = 5, 4

Span = tuple[float, float]


@dataclass(frozen=True)
class Cycle:
    """One cycle of the timing sketch. Trace levels are in full scales above the threshold."""

    start: float
    positive: bool
    goodness_spikes: int

    @property
    def reset(self) -> Span:
        return self.start + GAP, self.start + GAP + RESET

    @property
    def present(self) -> Span:
        return self.reset[1] + GAP, self.reset[1] + GAP + PRESENT

    @property
    def read(self) -> Span:
        return self.present[0] + READ_DELAY, self.present[0] + READ_DELAY + READ

    def program(self, fraction: float = 1) -> Span:
        start = self.present[1] + GAP
        return start, start + fraction * PROGRAM * (1 if self.positive else GAIN_NEGATIVE)

    def floor(self) -> Span:
        return self.program()[0], self.program()[0] + FLOOR * PROGRAM

    def error(self) -> float:
        count = self.goodness_spikes * SPIKE_STEP
        return 1 - count if self.positive else count

    def write(self) -> Span:
        return self.program(min(self.error(), PRE_SPIKES * SPIKE_STEP, POST_SPIKES * SPIKE_STEP))

    def spike_times(self, spikes: int) -> list[float]:
        return [self.present[0] + PRESENT * (index + 0.7) / spikes for index in range(spikes)]

    def pulse(self, spikes: int) -> Span:
        return self.spike_times(spikes)[0], self.program(spikes * SPIKE_STEP)[1]

    def trace(self, before: float, spikes: int, *, from_below: bool) -> list[Point]:
        level = -1.0 if from_below else 0.0
        points = [(self.reset[0], before), (self.reset[0] + RESET / 2, level)]
        for time in self.spike_times(spikes):
            points += [(time, level), (time + GAP, level + SPIKE_STEP)]
            level += SPIKE_STEP
        start, end = self.program()
        return [*points, (start, level), (end, level + (1 if from_below else -1))]


def timing() -> Sheet:
    s = Sheet("Sketch of the timing of one positive and one negative training cycle", 1000, 777)
    cycles = [Cycle(0, True, 4), Cycle(CYCLE, False, 5)]
    positive, negative = cycles

    def x(time: float) -> float:
        return 150 + time * 830 / (2 * CYCLE)

    def logic(y: float, name: str, spans: list[Span], *, inverted: bool = False) -> None:
        idle, active = (y - 10, y + 10) if inverted else (y + 10, y - 10)
        points = [(x(0), idle)]
        for start, end in spans:
            points += [(x(start), idle), (x(start), active), (x(end), active), (x(end), idle)]
        s.wire(*points, (x(2 * CYCLE), idle))
        s.net(x(0) - 5, y, name, "left")

    def analog(y: float, name: str, *, is_goodness: bool) -> None:
        points = [(0.0, -0.25 if is_goodness else POST_SPIKES * SPIKE_STEP - 1)]
        for cycle in cycles:
            spikes = cycle.goodness_spikes if is_goodness else POST_SPIKES
            points += cycle.trace(points[-1][1], spikes, from_below=is_goodness and cycle.positive)
        points.append((2 * CYCLE, points[-1][1]))
        s.guide((x(0), y), (x(2 * CYCLE), y))
        s.wire(*((x(time), y - 60 * level) for time, level in points))
        s.net(x(0) - 5, y - 9, name, "left")
        s.note(x(0) - 12, y + 11, "dashed: threshold", "end")

    for cycle, title in ((positive, "Positive example"), (negative, "Negative example")):
        s.heading(x(cycle.start + CYCLE / 2), 24, title, "middle")
        for time in cycle.program():
            s.guide((x(time), 36), (x(time), 717))
    logic(55, "positive", [(0, CYCLE)])
    logic(92, "reset", [cycle.reset for cycle in cycles])
    logic(129, "present", [cycle.present for cycle in cycles])
    logic(166, "read", [cycle.read for cycle in cycles])
    logic(203, "program", [cycle.program() for cycle in cycles])
    logic(240, "floor_b", [cycle.floor() for cycle in cycles], inverted=True)
    s.name(x(positive.reset[1]) + 6, 94, "reset_time")
    s.name(x(sum(positive.present) / 2), 135, "window", "middle")
    s.name(x(positive.read[1]) + 6, 168, "read.time")
    s.name(x(sum(positive.program()) / 2), 209, "program_time", "middle")
    s.name(x(negative.program()[1]) + 5, 205, "× gain_negative")

    analog(317, "neuron's trace", is_goodness=False)
    s.note(x(negative.program()[1]) + 5, 289, "steeper by")
    s.name(x(negative.program()[1]) + 5, 305, "1 / gain_negative")
    logic(377, "post", [cycle.pulse(POST_SPIKES) for cycle in cycles])
    logic(414, "pre", [cycle.pulse(PRE_SPIKES) for cycle in cycles])
    analog(497, "goodness trace", is_goodness=True)
    s.note(x(positive.present[0]), 573, "starts one full scale low")
    logic(597, "error: up", [positive.program(positive.error())])
    logic(634, "error: down", [negative.program(negative.error())])
    logic(689, "write pulse", [cycle.write() for cycle in cycles])
    for cycle, first, second in (
        (positive, "potentiate: own_up AND pre", "AND (post OR floor)"),
        (negative, "depress: down AND pre", "AND post"),
    ):
        s.note(x(cycle.write()[0]) - 6, 674, first, "end")
        s.note(x(cycle.write()[0]) - 6, 690, second, "end")
    s.heading(500, 745, "An idealised sketch, not a simulation", "middle")
    s.note(500, 763, "The phases have the default proportions. The spike counts are made up.", "middle")
    return s
