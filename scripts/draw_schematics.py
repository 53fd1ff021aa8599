"""Draws the schematics in crates/cli/assets. Update them when a cell in crates/netlist changes."""

from dataclasses import dataclass
from pathlib import Path

from schematic_symbols import Point, Sheet

ASSETS = Path(__file__).resolve().parent.parent / "crates" / "cli" / "assets"


def neuron() -> Sheet:
    s = Sheet("Leaky integrate-and-fire neuron", 1000, 490)
    s.heading(150, 28, "Input gate")
    s.wire((50, 130), (200, 130))
    s.port(50, 130, "in", "left")
    s.mos("p", 230, 130, "", "above", "reset")
    s.mos("n", 230, 130, "", "below", "reset_b")
    s.name(248, 112, "gate_p")
    s.name(248, 156, "gate_n")
    s.mos("n", 130, 210, "dump", "left", "reset")

    s.heading(370, 28, "Membrane, leak and reset")
    s.wire((260, 130), (740, 130))
    s.port(480, 100, "membrane", "above")
    s.wire((480, 100), (480, 130))
    s.capacitor(320, 210, "c_m")
    s.mos("n", 480, 210, "leak", "left", "v_leak")
    s.mos("n", 610, 210, "shunt", "left", "reset")
    for x in (130, 320, 480, 610):
        s.wire((x, 130), (x, 180))
        s.dots((x, 130))
        s.ground(x, 240)

    s.heading(740, 28, "Comparator and latch")
    s.mos("p", 690, 85, "latch", "right")
    s.supply(690, 55)
    s.wire((690, 115), (690, 130))
    s.inverter(740, 130, "comparator")
    s.wire((780, 130), (840, 130))
    s.wire((730, 85), (840, 85), (840, 285), (25, 285), (25, 365), (55, 365))
    s.net(840, 130, "below", "right")
    s.dots((690, 130), (840, 130))

    chain = [
        (55, "refractory", "wait"),
        (200, "sense_n, fire_p", "fire_b"),
        (320, "width", "hold"),
        (460, "sense", "reset_b"),
        (580, "", "reset"),
        (700, "output", "spike_b"),
        (850, "output", ""),
    ]
    for (x, name, net), end in zip(chain, [stage[0] for stage in chain[1:]] + [935], strict=True):
        s.inverter(x, 365, name)
        s.wire((x + 40, 365), (end, 365))
        if net:
            s.net((x + 40 + end) / 2, 365, net)
    for x, name in ((140, "c_refractory"), (410, "c_width")):
        s.wire((x, 365), (x, 400))
        s.dots((x, 365))
        s.capacitor(x, 430, name)
        s.ground(x, 460)
    s.wire((795, 365), (795, 430), (935, 430))
    s.dots((795, 365))
    s.port(935, 365, "spike", "right")
    s.port(935, 430, "spike_b", "right")
    for x, title in ((55, "Refractory timer"), (320, "Spike timer"), (700, "Output buffer")):
        s.heading(x, 320, title)
    s.note(55, 337, "slow to fill, quick to empty")
    s.note(320, 337, "quick to fill, slow to empty")
    return s


def trace() -> Sheet:
    s = Sheet("Trace circuit and its voltage-to-pulse buffer", 720, 400)
    s.supply(170, 40)
    s.mos("p", 170, 70, "count", "left", "spike_b")
    s.mos("p", 170, 140, "charge", "left", "v_charge")
    s.mos("n", 170, 260, "discharge", "left", "v_discharge")
    s.mos("n", 170, 330, "read", "left", "discharge")
    s.ground(170, 360)
    for y, net in ((100, "charging"), (290, "draining")):
        s.wire((170, y), (170, y + 10))
        s.net(170, y + 5, net, "right")
    s.wire((170, 170), (170, 230))
    s.wire((170, 200), (420, 200))
    s.wire((310, 170), (310, 230))
    s.port(310, 170, "store", "above")
    s.dots((170, 200), (310, 200))
    s.capacitor(310, 260, "c_trace")
    s.ground(310, 290)
    s.inverter(420, 200, "buffer")
    s.wire((460, 200), (550, 200))
    s.net(505, 200, "pulse_b")
    s.inverter(550, 200)
    s.wire((590, 200), (650, 200))
    s.port(650, 200, "pulse", "right")
    s.note(290, 74, "Each spike adds the same charge.")
    s.note(290, 342, "A constant current empties the capacitor,")
    s.note(290, 358, "so the count sets how long pulse stays high.")
    return s


def synapse() -> Sheet:
    s = Sheet("Two-memristor synapse: the read path", 720, 480)
    s.supply(150, 50, "read_high")
    s.mos("p", 150, 80, "read_p", "left", "spike_b")
    s.memristor(150, 170, "inh (state_inh)")
    s.memristor(150, 270, "exc (state_exc)")
    s.mos("n", 150, 360, "read_n", "left", "spike")
    for start, end in ((110, 140), (200, 240), (300, 330), (390, 398)):
        s.wire((150, start), (150, end))
    s.wire((139, 398), (161, 398))
    s.net(150, 398, "read_low", "below")
    s.net(150, 125, "top", "right")
    s.net(150, 315, "bottom", "right")

    s.wire((150, 220), (400, 220))
    s.net(310, 220, "drive")
    s.wire((460, 170), (400, 170), (400, 270), (460, 270))
    s.supply(500, 50)
    s.mos("p", 500, 80, "series_p", "left", "spike_b")
    s.mos("p", 500, 170, "excite", "left")
    s.mos("n", 500, 270, "inhibit", "left")
    s.mos("n", 500, 360, "series_n", "left", "spike")
    s.ground(500, 390)
    for start, end in ((110, 140), (200, 240), (300, 330)):
        s.wire((500, start), (500, end))
    s.net(500, 125, "source_p", "right")
    s.net(500, 315, "source_n", "right")
    s.wire((500, 220), (650, 220))
    s.port(650, 220, "out", "right")
    s.dots((150, 220), (400, 220), (500, 220))
    s.note(360, 446, "+ marks each memristor's plus terminal.", "middle")
    s.note(360, 463, "Both are read in reverse, where their threshold is larger.", "middle")
    return s


def filter_cell() -> Sheet:
    s = Sheet("The filter between a neuron's synapses and its input", 780, 340)
    s.port(60, 150, "sum", "left")
    s.wire((60, 150), (330, 150), (330, 220))
    s.capacitor(130, 220, "c_sum")
    s.mos("n", 260, 220, "diode", "right")
    s.wire((300, 220), (400, 220))
    for x in (130, 260):
        s.wire((x, 150), (x, 190))
    s.mos("n", 440, 220, "copy", "left")
    for x in (130, 260, 440):
        s.ground(x, 250)

    s.mos("p", 440, 90, "turn", "right")
    s.mos("p", 620, 90, "feed", "left")
    for x in (440, 620):
        s.supply(x, 60)
    s.wire((440, 120), (440, 190))
    s.wire((480, 90), (580, 90))
    s.wire((440, 150), (520, 150), (520, 90))
    s.net(480, 150, "turn", "below")
    s.wire((620, 120), (620, 150), (710, 150))
    s.port(710, 150, "out", "right")
    s.dots((130, 150), (260, 150), (330, 220), (440, 150), (520, 90))
    s.heading(60, 40, "Excitation and inhibition cancel here")
    s.note(60, 300, "With many synapses, the capacitor and")
    s.note(60, 316, "the diode are repeated, which lowers the gain.")
    s.note(430, 300, "Two mirrors copy one diode's current")
    s.note(430, 316, "into the neuron.")
    return s


def winner() -> Sheet:
    s = Sheet("The race that picks a layer's winner", 1000, 400)
    s.region(10, 10, 720, 380, "Per neuron: winner latch")
    s.gate(90, 100, "spike", "open", nand=True)
    s.wire((150, 100), (260, 100))
    s.net(200, 100, "set_b")
    s.gate(260, 110, nand=True)
    s.gate(260, 210, "", "reset_b", nand=True)
    s.wire((320, 110), (560, 110))
    s.net(450, 110, "won")
    s.wire((340, 110), (340, 140), (240, 180), (240, 200), (260, 200))
    s.wire((340, 210), (340, 180), (240, 140), (240, 120), (260, 120))
    s.wire((320, 210), (390, 210), (390, 290), (410, 290))
    s.net(390, 250, "won_b", "right")
    s.mos("n", 600, 110, "close", "left")
    s.ground(600, 140)
    s.wire((600, 80), (600, 60), (680, 60))
    s.port(680, 60, "open", "right")
    s.gate(90, 310, "open", "label", nand=True)
    s.wire((150, 310), (410, 310))
    s.net(260, 310, "shared_b")
    s.gate(410, 300, nand=True)
    s.wire((470, 300), (590, 300))
    s.net(510, 300, "chosen", "below")
    s.gate(590, 290, "up")
    s.wire((650, 290), (660, 290))
    s.port(660, 290, "own_up", "right")
    s.capacitor(490, 140, "c_latch")
    s.ground(490, 170)
    s.dots((340, 110), (340, 210), (490, 110))
    s.note(22, 354, "In the upper NAND, the two transistors on won_b are weak keepers.")
    s.note(22, 372, "own_up is the up input of the neuron's row gate. Without banks, label is the supply.")

    s.region(740, 10, 250, 380, "Per layer: the race")
    s.supply(860, 90)
    s.mos("p", 860, 120, "pull_up", "left")
    s.wire((820, 120), (800, 120), (800, 130))
    s.ground(800, 130)
    s.wire((860, 150), (860, 180), (920, 180))
    s.port(920, 180, "open", "right")
    s.net(810, 290, "reset", "left")
    s.wire((810, 290), (835, 290))
    s.inverter(835, 290)
    s.wire((875, 290), (910, 290))
    s.port(910, 290, "reset_b", "right")
    return s


def memristor() -> Sheet:
    s = Sheet("Behavioural memristor model", 860, 380)
    s.heading(40, 28, "Device")
    s.wire((130, 70), (130, 110))
    s.source(130, 140, "device: I", controlled=True)
    s.wire((130, 170), (130, 210))
    s.port(130, 70, "plus", "above")
    s.port(130, 210, "minus", "below")
    s.note(40, 275, "V = V(plus) − V(minus)")
    s.note(40, 295, "x = V(state), clamped to 0…1")
    s.note(40, 315, "I = x·V / r_on + (1 − x)·xi·sinh(V / xi) / r_off")
    s.note(40, 335, "xi = xi_p if V > 0, else xi_n")

    s.heading(420, 28, "State integrator")
    s.wire((460, 110), (460, 80), (780, 80))
    s.port(780, 80, "state", "right")
    s.source(460, 140, "switch: J", controlled=True, up=True)
    s.capacitor(600, 140, "C")
    s.resistor(700, 140, "R (DC path)")
    for x in (600, 700):
        s.wire((x, 80), (x, 110))
        s.dots((x, 80))
    for x in (460, 600, 700):
        s.ground(x, 170)
    s.note(420, 275, "J = C·rate·(rise + fall)")
    s.note(420, 295, "rise = max(V − v_tp, 0), easing to zero as the state nears 1")
    s.note(420, 315, "fall = min(V − v_tn, 0), easing to zero as the state nears 0")
    s.note(420, 335, "The state starts at x0; 0 is off and 1 is on.")
    return s


def goodness() -> Sheet:
    s = Sheet("A layer's goodness circuit", 1000, 560)
    s.heading(30, 28, "Weight reference")
    s.supply(170, 70)
    s.mos("p", 170, 100, "switch", "left")
    s.wire((130, 100), (110, 100), (110, 110))
    s.ground(110, 110)
    s.mos("p", 170, 170, "weight", "right")
    s.wire((170, 130), (170, 140))
    s.wire((170, 200), (170, 250))
    s.wire((210, 170), (230, 170), (230, 220))
    s.wire((170, 220), (560, 220), (560, 170), (580, 170))
    s.wire((360, 220), (360, 170), (380, 170))
    s.net(295, 220, "bias")
    s.source(170, 280, "")
    s.name(146, 284, "goodness_current", "end")
    s.ground(170, 310)
    s.wire((230, 220), (230, 250))
    s.capacitor(230, 280, "c_bias")
    s.ground(230, 310)
    s.dots((170, 220), (230, 220), (360, 220))

    s.heading(330, 28, "Constant weights, one for each neuron of the layer")
    for x, net in ((420, "spike_b[first]"), (620, "spike_b[last]")):
        s.supply(x, 70)
        s.mos("p", x, 100, "switch", "left", net)
        s.wire((x, 130), (x, 140))
        s.mos("p", x, 170, "weight", "left")
        s.wire((x, 200), (x, 280))
    for x, net in ((170, "source"), (420, "source[first]"), (620, "source[last]")):
        s.net(x, 135, net, "right")
    s.heading(515, 174, "· · ·", "middle")
    s.wire((420, 280), (720, 280))
    s.net(670, 280, "in")

    s.heading(200, 385, "Extra leak:")
    s.heading(200, 403, "the threshold")
    s.supply(400, 360)
    s.source(400, 390, "goodness_leak")
    s.wire((400, 420), (400, 460))
    s.mos("n", 400, 490, "reference", "right")
    s.wire((400, 440), (520, 440), (520, 460))
    s.wire((440, 490), (460, 490), (460, 440))
    s.wire((520, 440), (580, 440))
    s.net(515, 440, "leak_bias")
    s.capacitor(520, 490, "c_bias")
    s.mos("n", 620, 440, "leak", "left")
    s.wire((620, 280), (620, 410))
    s.wire((620, 470), (620, 520))
    for x in (400, 520, 620):
        s.ground(x, 520)
    s.dots((620, 280), (400, 440), (460, 440), (520, 440))

    s.box(720, 240, 80, 80, "neuron")
    s.wire((800, 280), (865, 280))
    s.net(832, 280, "spike_b")
    s.box(865, 240, 70, 80, "trace")
    for x, net in ((760, "spike"), (900, "store")):
        s.wire((x, 320), (x, 350))
        s.port(x, 350, net, "below")
    s.wire((900, 240), (900, 210))
    s.port(900, 210, "pulse", "above")
    return s


def trace_box(s: Sheet, x: float, y: float, title: str) -> None:
    """`store` is at (x, y), `pulse` 120 to its right and `discharge` at (x + 60, y + 60)."""
    s.box(x, y - 30, 120, 90, title)
    s.note(x + 5, y + 8, "store")
    s.note(x + 115, y + 8, "pulse", "end")
    s.note(x + 60, y + 54, "discharge", "middle")
    s.wire((x - 15, y + 35), (x, y + 35))
    s.net(x - 13, y + 35, "spike_b", "left")
    s.wire((x + 60, y - 30), (x + 60, y - 45))
    s.net(x + 60, y - 43, "discharge_gate")


def error_circuit(s: Sheet) -> None:
    s.region(10, 10, 980, 395, "Per layer: error circuit")
    s.mos("n", 130, 195, "target", "above", "positive")
    s.mos("n", 130, 265, "zero", "below", "negative")
    s.net(100, 195, "v_target", "left")
    s.net(100, 265, "v_slack", "left")
    s.wire((160, 195), (185, 195), (185, 265), (160, 265))
    s.wire((185, 230), (240, 230))
    s.net(213, 230, "start")
    s.mos("n", 270, 230, "precharge", "above", "reset")
    s.wire((300, 230), (520, 230))
    s.net(475, 230, "store")

    s.gate(240, 110, "program", "positive", nand=True)
    s.wire((300, 110), (390, 110))
    s.net(345, 110, "ramp_b", "below")
    s.supply(430, 80)
    s.mos("p", 430, 110, "ramp_switch", "left")
    s.wire((430, 140), (430, 150))
    s.net(430, 145, "ramping", "right")
    s.mos("p", 430, 180, "ramp", "left", "v_ramp")
    s.wire((430, 210), (430, 230))
    s.wire((345, 110), (345, 42), (720, 42))
    s.inverter(720, 42)
    s.wire((760, 42), (825, 42), (825, 210), (840, 210))
    s.net(792, 42, "ramp")

    trace_box(s, 520, 230, "goodness trace")
    s.wire((640, 230), (720, 230))
    s.net(680, 230, "pulse")
    s.inverter(720, 230)
    s.wire((760, 230), (840, 230))
    s.net(792, 230, "short")
    s.gate(840, 220)
    s.wire((680, 230), (680, 340), (840, 340))

    s.net(100, 370, "positive", "left")
    s.wire((100, 370), (120, 370))
    s.inverter(120, 370)
    s.wire((160, 370), (400, 370))
    s.net(230, 370, "negative")
    s.gate(400, 360, "program")
    s.wire((460, 360), (840, 360))
    s.wire((580, 360), (580, 290))
    s.net(520, 360, "discharge")
    s.gate(840, 350)
    for y, net in ((220, "up"), (350, "down")):
        s.wire((900, y), (915, y))
        s.port(915, y, net, "right")
    s.dots((185, 230), (345, 110), (430, 230), (680, 230), (580, 360))


def row_gate(s: Sheet) -> None:
    s.region(10, 415, 980, 205, "Per neuron: precharge and row gate")
    s.net(90, 520, "v_zero", "left")
    s.mos("n", 120, 520, "precharge", "above", "reset")
    s.wire((150, 520), (260, 520))
    s.net(205, 520, "store")
    trace_box(s, 260, 520, "trace")
    s.wire((320, 580), (320, 593))
    s.net(320, 591, "program", "below")
    s.wire((380, 520), (470, 520))
    s.net(425, 520, "post")
    s.inverter(470, 520)
    s.wire((510, 520), (660, 520))
    s.net(550, 520, "post_b")
    s.gate(660, 510, "floor_b", nand=True)
    s.wire((720, 510), (840, 510))
    s.net(770, 510, "floored", "below")
    s.gate(840, 500, "own_up")
    s.wire((425, 520), (425, 590), (840, 590))
    s.dots((425, 520))
    s.gate(840, 580, "down")
    for y, net in ((500, "row_up"), (580, "row_down")):
        s.wire((900, y), (910, y))
        s.port(910, y, net, "right")


def write_path(s: Sheet) -> None:
    s.region(10, 630, 980, 385, "Per synapse: AND gates and access switches")
    for y, net in ((750, "up"), (860, "down")):
        s.gate(110, y, f"row_{net}", "pre", nand=True)
        s.wire((170, y), (250, y))
        s.net(210, y, f"{net}_b")
        s.inverter(250, y)
        s.wire((290, y), (315, y))
        s.net(315, y, net, "right")
    s.note(22, 950, "pre is the trace pulse of the synapse's input neuron.")
    s.note(22, 967, "up and down in this region are the synapse's own nets.")
    s.note(22, 984, "The read path shares top, drive and bottom.")
    s.note(22, 1001, "+ marks each memristor's plus terminal.")

    s.heading(570, 660, "Potentiate", "middle")
    s.heading(830, 660, "Depress", "middle")
    s.mos("p", 570, 735, "up_top", "above", "up_b")
    s.mos("n", 570, 845, "up_drive", "above", "up")
    s.mos("p", 570, 955, "up_bottom", "above", "up_b")
    s.mos("n", 830, 735, "down_top", "above", "down")
    s.mos("p", 830, 845, "down_drive", "above", "down_b")
    s.mos("n", 830, 955, "down_bottom", "above", "down")
    for y, net in ((735, "top"), (845, "drive"), (955, "bottom")):
        s.wire((600, y), (800, y))
        s.dots((700, y))
        s.net(745, y, net)
    for y, name in ((790, "inh"), (900, "exc")):
        s.memristor(700, y, name)
        s.wire((700, y - 55), (700, y - 30))
        s.wire((700, y + 30), (700, y + 55))
    for y, rail in ((735, "v_reset"), (955, "v_set")):
        s.wire((540, y), (515, y))
        s.port(515, y, rail, "left")
    for y, rail in ((735, "v_return"), (845, "v_reset")):
        s.wire((860, y), (885, y))
        s.port(885, y, rail, "right")
    for start, end, y in ((540, 505, 845), (860, 895, 955)):
        s.wire((start, y), (end, y), (end, y + 10))
        s.ground(end, y + 10)


def training() -> Sheet:
    s = Sheet("Training circuit", 1000, 1115)
    error_circuit(s)
    row_gate(s)
    write_path(s)
    s.box(200, 1030, 120, 70, "bias_select")
    for y, net in ((1045, "positive"), (1065, "v_discharge"), (1085, "v_discharge_negative")):
        s.wire((180, y), (200, y))
        s.net(180, y, net, "left")
    s.wire((320, 1065), (345, 1065))
    s.port(345, 1065, "discharge_gate", "right")
    s.note(490, 1060, "One for the network: the flag picks the discharge bias of every trace.")
    s.note(490, 1078, "An AND symbol is a NAND gate and an inverter. Logic runs on vdd_update.")
    return s


# The default design's phases, in nanoseconds. They only set the proportions of the sketch.
GAP, RESET, PRESENT, PROGRAM = 5, 60, 500, 370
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
    s = Sheet("Sketch of the timing of one positive and one negative training cycle", 1000, 740)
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
            s.guide((x(time), 36), (x(time), 680))
    logic(55, "positive", [(0, CYCLE)])
    logic(92, "reset", [cycle.reset for cycle in cycles])
    logic(129, "present", [cycle.present for cycle in cycles])
    logic(166, "program", [cycle.program() for cycle in cycles])
    logic(203, "floor_b", [cycle.floor() for cycle in cycles], inverted=True)
    s.name(x(positive.reset[1]) + 6, 94, "reset_time")
    s.name(x(sum(positive.present) / 2), 135, "window", "middle")
    s.name(x(sum(positive.program()) / 2), 172, "program_time", "middle")
    s.name(x(negative.program()[1]) + 5, 168, "× gain_negative")

    analog(280, "neuron's trace", is_goodness=False)
    s.note(x(negative.program()[1]) + 5, 252, "steeper by")
    s.name(x(negative.program()[1]) + 5, 268, "1 / gain_negative")
    logic(340, "post", [cycle.pulse(POST_SPIKES) for cycle in cycles])
    logic(377, "pre", [cycle.pulse(PRE_SPIKES) for cycle in cycles])
    analog(460, "goodness trace", is_goodness=True)
    s.note(x(positive.present[0]), 536, "starts one full scale low")
    logic(560, "error: up", [positive.program(positive.error())])
    logic(597, "error: down", [negative.program(negative.error())])
    logic(652, "write pulse", [cycle.write() for cycle in cycles])
    for cycle, action, rule in (
        (positive, "potentiate", "own_up AND pre AND (post OR floor)"),
        (negative, "depress", "down AND pre AND post"),
    ):
        s.note(x(cycle.write()[0]) - 6, 637, action, "end")
        s.note(x(cycle.write()[0]) - 6, 653, rule, "end")
    s.heading(500, 708, "An idealised sketch, not a simulation", "middle")
    s.note(500, 726, "The phases have the default proportions. The spike counts are made up.", "middle")
    return s


def main() -> None:
    ASSETS.mkdir(parents=True, exist_ok=True)
    for draw in (neuron, trace, synapse, filter_cell, memristor, goodness, training, winner, timing):
        name = draw.__name__.removesuffix("_cell")
        (ASSETS / f"{name}.svg").write_text(draw().svg(), encoding="utf-8")


if __name__ == "__main__":
    main()
