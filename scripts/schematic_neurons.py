"""The neuron, its filter and the goodness circuit, as a network with on-chip biases has them."""

from schematic_paper import goodness_output, neuron_core
from schematic_symbols import Sheet


def timer(s: Sheet, x: float, y: float, ramp: str, capacitor: str) -> None:
    """From its start input at (x, y) to its output 270 to the right."""
    stack = x + 40
    s.wire((x, y - 45), (x, y + 45))
    s.supply(stack, y - 75)
    s.mos("p", stack, y - 45, f"{ramp}_fill", "left")
    s.wire((stack, y - 15), (stack, y + 15))
    s.mos("n", stack, y + 45, f"{ramp}_start", "left")
    s.wire((stack, y + 75), (stack, y + 85))
    s.net(stack, y + 80, f"{ramp}_tail", "right")
    s.mos("n", stack, y + 115, f"{ramp}_drain", "left", "v_leak")
    s.ground(stack, y + 145)

    s.wire((stack, y), (x + 230, y))
    s.net(x + 100, y, ramp)
    s.wire((x + 160, y), (x + 160, y + 40))
    s.capacitor(x + 160, y + 70, capacitor)
    s.ground(x + 160, y + 100)
    s.inverter(x + 230, y, "sense")
    s.dots((x, y), (stack, y), (x + 160, y))


def neuron_mirrored() -> Sheet:
    s = Sheet("Leaky integrate-and-fire neuron with mirrored timers", 1000, 800)
    neuron_core(s, 450)

    s.heading(55, 315, "Refractory timer")
    s.note(55, 332, "drains once the threshold is crossed")
    s.inverter(55, 450, "link")
    s.wire((95, 450), (165, 450))
    s.net(130, 450, "above")
    timer(s, 165, 450, "wait", "c_refractory")
    s.wire((435, 450), (500, 450))
    s.net(467, 450, "fire")

    s.heading(500, 315, "Spike timer")
    s.note(500, 332, "fills as the neuron fires; the spike lasts until it has drained")
    s.inverter(500, 450, "link")
    s.wire((540, 450), (610, 450))
    s.net(575, 450, "fire_b")
    timer(s, 610, 450, "hold", "c_width")
    s.wire((880, 450), (950, 450), (950, 640), (470, 640), (470, 710), (500, 710))
    s.net(917, 450, "reset_b")
    s.inverter(500, 710, "link")
    s.wire((540, 710), (660, 710))
    s.net(600, 710, "reset")

    s.heading(660, 675, "Output buffer")
    s.inverter(660, 710, "output")
    s.wire((700, 710), (830, 710))
    s.inverter(830, 710, "output")
    s.wire((870, 710), (925, 710))
    s.port(925, 710, "spike", "right")
    s.wire((765, 710), (765, 770), (925, 770))
    s.port(925, 770, "spike_b", "right")
    s.dots((765, 710))
    s.note(55, 700, "leak and both drains copy the reference current through v_leak.")
    s.note(55, 734, "With the training circuit, the first output inverter is")
    s.note(55, 750, "a NAND gate of reset and enable.")
    return s


def filter_cell() -> Sheet:
    s = Sheet("The filter between a neuron's synapses and its input", 780, 356)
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
    s.note(430, 316, "into the neuron. feed is mirror_gain times")
    s.note(430, 332, "as wide as turn, which multiplies the current.")
    return s


def goodness_mirrored() -> Sheet:
    s = Sheet("A layer's goodness circuit with on-chip biases", 1000, 440)
    s.heading(30, 28, "Weight reference")
    s.supply(130, 70)
    s.mos("p", 130, 100, "switch", "left")
    s.wire((90, 100), (70, 100), (70, 110))
    s.ground(70, 110)
    s.wire((130, 130), (130, 140))
    s.net(130, 135, "source", "right")
    s.mos("p", 130, 170, "weight", "right")
    s.wire((170, 170), (190, 170), (190, 220))
    s.wire((130, 200), (130, 330))
    s.mos("n", 130, 360, "copy", "left", "v_leak")
    s.ground(130, 390)
    s.supply(245, 140)
    s.capacitor(245, 170, "c_bias")
    s.wire((245, 200), (245, 220))
    s.wire((130, 220), (560, 220), (560, 170), (580, 170))
    s.wire((360, 220), (360, 170), (380, 170))
    s.net(305, 220, "bias")
    s.dots((130, 220), (190, 220), (245, 220), (360, 220))

    s.heading(330, 28, "Constant weights, one for each neuron of the layer")
    for x, neuron in ((420, "first"), (620, "last")):
        s.supply(x, 70)
        s.mos("p", x, 100, "switch", "left", f"spike_b[{neuron}]")
        s.wire((x, 130), (x, 140))
        s.net(x, 135, f"source[{neuron}]", "right")
        s.mos("p", x, 170, "weight", "left")
        s.wire((x, 200), (x, 280))
    s.heading(515, 174, "· · ·", "middle")
    s.wire((420, 280), (720, 280))
    s.net(670, 280, "in")

    s.heading(400, 355, "Extra leak:")
    s.heading(400, 373, "the threshold")
    s.wire((620, 280), (620, 330))
    s.mos("n", 620, 360, "leak", "left", "v_leak")
    s.ground(620, 390)
    s.dots((620, 280))
    goodness_output(s)
    return s
