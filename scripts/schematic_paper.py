"""The cells of the `reproduce` report: the paper's, with ideal biases."""

from schematic_symbols import Sheet


def neuron_core(s: Sheet, y: float) -> None:
    """From `in` to `below`, which ends at (55, y)."""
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
    s.wire((730, 85), (840, 85), (840, 285), (25, 285), (25, y), (55, y))
    s.net(840, 130, "below", "right")
    s.dots((690, 130), (840, 130))


def neuron() -> Sheet:
    s = Sheet("Leaky integrate-and-fire neuron", 1000, 490)
    neuron_core(s, 365)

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


def goodness_output(s: Sheet) -> None:
    """The goodness neuron and its trace, from `in` at (720, 280)."""
    s.box(720, 240, 80, 80, "neuron")
    s.wire((800, 280), (865, 280))
    s.net(832, 280, "spike_b")
    s.box(865, 240, 70, 80, "trace")
    for x, net in ((760, "spike"), (900, "store")):
        s.wire((x, 320), (x, 350))
        s.port(x, 350, net, "below")
    s.wire((900, 240), (900, 210))
    s.port(900, 210, "pulse", "above")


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

    goodness_output(s)
    return s
