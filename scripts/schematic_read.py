"""The read path with on-chip biases: the held synapse, its reader, and the biases behind them."""

from schematic_symbols import Polarity, Sheet


def output_stage(s: Sheet, x: float, y: float, suffix: str = "") -> None:
    """Its output is at (x, y) and its input 60 to the left. The switches' gates are at (x - 40, y ± 130)."""
    s.supply(x, y - 160)
    s.mos("p", x, y - 130, f"series_p{suffix}", "left")
    s.mos("p", x, y - 50, f"excite{suffix}", "left")
    s.mos("n", x, y + 50, f"inhibit{suffix}", "left")
    s.mos("n", x, y + 130, f"series_n{suffix}", "left")
    s.ground(x, y + 160)
    for start, end in ((-100, -80), (-20, 20), (80, 100)):
        s.wire((x, y + start), (x, y + end))
    s.net(x, y - 90, f"source_p{suffix}", "right")
    s.net(x, y + 90, f"source_n{suffix}", "right")
    s.wire((x - 40, y - 50), (x - 60, y - 50), (x - 60, y + 50), (x - 40, y + 50))
    s.dots((x - 60, y), (x, y))


def held_synapse() -> Sheet:
    s = Sheet("Held synapse: the read path", 860, 490)
    s.heading(100, 28, "Divider")
    s.port(130, 110, "top", "above")
    s.memristor(130, 180, "inh (state_inh)")
    s.memristor(130, 290, "exc (state_exc)")
    s.port(130, 360, "bottom", "below")
    for start, end in ((110, 150), (210, 260), (320, 360)):
        s.wire((130, start), (130, end))
    s.wire((130, 235), (310, 235))
    s.net(250, 235, "drive")
    s.dots((130, 235))

    s.heading(320, 28, "Sample and hold")
    s.mos("p", 340, 235, "", "above", "sample_b")
    s.mos("n", 340, 235, "", "below", "sample")
    s.name(358, 217, "sample_p")
    s.name(358, 261, "sample_n")
    s.wire((370, 235), (600, 235))
    s.port(470, 195, "held", "above")
    s.wire((470, 195), (470, 270))
    s.capacitor(470, 300, "c_hold")
    s.ground(470, 330)
    s.dots((470, 235))

    s.heading(570, 28, "Opposed current sources")
    output_stage(s, 660, 235)
    s.net(622, 105, "spike_b", "left")
    s.net(622, 365, "spike", "left")
    s.wire((660, 235), (790, 235))
    s.port(790, 235, "out", "right")
    s.note(430, 439, "The neuron's reader drives top, bottom, sample and sample_b.", "middle")
    s.note(430, 456, "+ marks each memristor's plus terminal.", "middle")
    s.note(430, 473, "Both are read in reverse, where their threshold is larger.", "middle")
    return s


def gate_chain(s: Sheet) -> None:
    s.region(10, 10, 980, 160, "Gate chain: the regulators go off after the sampling switches")
    s.gate(110, 80, "read", "label", nand=True)
    for start, x in ((170, 300), (340, 470), (510, 640)):
        s.wire((start, 80), (x, 80))
        s.inverter(x, 80)
    s.net(575, 80, "on_b")
    s.wire((680, 80), (740, 80))
    s.net(740, 80, "on", "right")
    for x, y, net in ((405, 120, "sample"), (235, 148, "sample_b")):
        s.wire((x, 80), (x, y), (910, y))
        s.port(910, y, net, "right")
        s.dots((x, 80))


def regulator(s: Sheet, y: float, *, upper: bool) -> None:
    """Its input and its line are at height y. The lower regulator is the upper one upside down."""
    level, line = ("high", "top") if upper else ("low", "bottom")
    outward = -1 if upper else 1
    load_rail, tail_rail = (s.supply, s.ground) if upper else (s.ground, s.supply)
    load: Polarity = "p" if upper else "n"
    pair: Polarity = "n" if upper else "p"
    enable = "on" if upper else "on_b"

    def at(distance: float) -> float:
        return y + outward * distance

    s.port(95, y, f"level_{level}", "left")
    s.wire((95, y), (115, y))
    s.resistor(145, y, "r_level", flat=True)
    s.wire((175, y), (290, y))
    s.net(250, y, level)
    s.wire((205, y), (205, y + 15))
    s.capacitor(205, y + 45, "c_level")
    s.ground(205, y + 75)

    s.mos(pair, 330, y, f"pair_{level}", "left")
    s.mos(pair, 510, y, f"pair_{line}", "right")
    s.wire((330, at(-30)), (330, at(-45)), (510, at(-45)), (510, at(-30)))
    s.net(510, at(-45), f"tail_{pair}", "right")
    s.mos(pair, 420, at(-75), f"tail_{pair}", "left", enable)
    tail_rail(420, at(-105))

    s.mos(load, 330, at(140), f"load_{level}", "right")
    s.mos(load, 510, at(140), f"load_{line}", "left")
    s.wire((370, at(140)), (470, at(140)))
    s.wire((440, at(140)), (440, at(95)), (510, at(95)))
    s.net(510, at(95), f"mirror_{load}", "right")
    s.mos(load, 700, at(140), f"off_{load}", "left", enable)
    for x, end in ((330, 30), (510, 30), (700, 60)):
        load_rail(x, at(170))
        s.wire((x, at(110)), (x, at(end)))

    s.wire((330, at(60)), (820, at(60)))
    s.net(640, at(60), f"gate_{load}")
    s.capacitor(750, at(30), "c_miller")
    s.mos(load, 860, at(60), f"pass_{load}", "left")
    load_rail(860, at(90))
    s.wire((860, at(30)), (860, y))
    s.wire((550, y), (920, y))
    s.port(920, y, line, "right")
    s.dots((205, y), (420, at(-45)), (440, at(140)), (510, at(95)), (750, y), (860, y))
    s.dots(*((x, at(60)) for x in (330, 700, 750)))


def reader() -> Sheet:
    s = Sheet("The reader that a neuron's synapses share", 1000, 930)
    gate_chain(s)
    s.region(10, 180, 980, 365, "Upper regulator: top follows high")
    regulator(s, 410, upper=True)
    s.region(10, 555, 980, 365, "Lower regulator: bottom follows low")
    regulator(s, 720, upper=False)
    return s


def reference(s: Sheet) -> None:
    s.region(10, 10, 980, 280, "Reference: the two gate lines that all mirrors share")
    s.supply(200, 75)
    s.source(200, 105, "")
    s.name(176, 109, "reference_current", "end")
    s.wire((200, 135), (200, 200))
    s.mos("n", 200, 230, "diode_n", "right")
    s.wire((240, 230), (260, 230), (260, 175))
    s.wire((200, 175), (460, 175), (460, 230), (500, 230))
    s.port(340, 145, "v_leak", "above")
    s.wire((340, 145), (340, 200))
    s.capacitor(340, 230, "c_bias")
    s.mos("n", 540, 230, "copy", "left")
    for x in (200, 340, 540):
        s.ground(x, 260)

    s.mos("p", 540, 105, "diode_p", "right")
    s.wire((540, 135), (540, 200))
    s.wire((580, 105), (600, 105), (600, 175))
    s.capacitor(690, 105, "c_bias")
    s.wire((690, 135), (690, 175))
    for x in (540, 690):
        s.supply(x, 75)
    s.wire((540, 175), (890, 175))
    s.port(890, 175, "v_charge", "right")
    s.dots(*((x, 175) for x in (200, 260, 340, 540, 600, 690)))


def replica(s: Sheet, x: float, y: float, level: str) -> None:
    """An output stage that is always on and tied to its input, which starts at (x - 150, y)."""
    output_stage(s, x, y, f"_{level}")
    s.wire((x - 40, y - 130), (x - 60, y - 130), (x - 60, y - 120))
    s.ground(x - 60, y - 120)
    s.wire((x - 40, y + 130), (x - 60, y + 130), (x - 60, y + 120))
    s.supply(x - 60, y + 120)
    s.wire((x - 150, y), (x + 50, y))
    s.port(x + 50, y, f"level_{level}", "right")


def read_levels(s: Sheet) -> None:
    s.region(10, 300, 980, 450, "Read levels: what a divider must give for weights of −1 and 1")
    s.mos("n", 130, 660, "copy", "left", "v_leak")
    s.ground(130, 690)
    s.mos("p", 130, 400, "turn", "right")
    s.mos("p", 280, 400, "push", "left")
    for x in (130, 280):
        s.supply(x, 370)
    s.wire((130, 430), (130, 630))
    s.wire((170, 400), (240, 400))
    s.wire((130, 460), (200, 460), (200, 400))
    s.net(165, 460, "turn", "below")
    s.dots((130, 460), (200, 400))
    s.wire((280, 430), (280, 530))
    replica(s, 430, 530, "high")
    s.note(430, 735, "This output stage sinks the current of push.", "middle")

    s.mos("n", 690, 660, "pull", "left", "v_leak")
    s.ground(690, 690)
    s.wire((690, 630), (690, 530))
    replica(s, 840, 530, "low")
    s.note(800, 735, "This one gives the current of pull.", "middle")


def bias() -> Sheet:
    s = Sheet("The reference mirrors and the read levels", 1000, 760)
    reference(s)
    read_levels(s)
    return s
