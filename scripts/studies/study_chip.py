"""Puts a trained chip of two bits on a bench of its own, and runs its rows in one transient of plain ngspice.

The bench is typed here, and drives only the chip's pins. A row of XOR takes about three minutes.
With --extracted the chip is that of the run's layout, with all its capacitances.
"""

import re
import tomllib
from bisect import bisect
from collections.abc import Sequence
from itertools import product
from pathlib import Path

from common import ngspice, parser, print_table, rising_edges, text

BENCH = """A chip on a bench
.include {subcircuit}
Vdd vdd 0 {supply}
Iref vdd iref {reference}
Vstart start 0 PULSE(0 {supply} {start} 1n 1n 20n {period})
Vin0 in0 0 PWL({in0})
Vin1 in1 0 PWL({in1})
X1 {nodes} chip
Cdone done 0 20f
Clabel0 label0 0 20f
Clabel1 label1 0 20f
.options method=gear num_threads=1 {options}
.save v(done) v(label0) v(label1) i(vdd) {inner}
.tran {step} {stop} 0 {step}
.end
"""
START = 50e-9
# A net with resistance has a node for each piece, whose name goes on with this.
PIECE = "___"
INNER = ["good1", "good2", "counting0", "counting1"]
DRIVEN = ["iref", "start", "done", "in0", "in1", "label0", "label1"]


def levels(bits: Sequence[str], supply: float, period: float) -> str:
    """Each row's bit is steady from 5 ns into its period."""
    corners = ((i * period + edge, bit) for i, bit in enumerate(bits) for edge in (5e-9, period))
    return " ".join(f"{time:.6g} {supply * int(bit)}" for time, bit in corners)


def guesses(schematic: str, out: Path) -> str:
    """The schematic's operating point, from which the extracted chip's is sought. `bypass` needs that."""
    deck = out / "at_rest.cir"
    circuit = re.sub(r"^\.(save|meas|tran).*\n(\+.*\n)*", "", schematic, flags=re.M)
    deck.write_text(circuit.removesuffix(".end\n") + ".tran 1p 2p\n.end\n")
    nets = set((out / "extracted.sub").read_text().split())
    inner = {name[8:-1]: wave[0] for name, wave in ngspice(deck).items() if name.startswith("v(xchip.")}
    flat = {re.sub(r"x(\w+)\.", r"\1__", net): volts for net, volts in inner.items()}
    pieces = ((node, flat.get(node.split(PIECE)[0])) for node in sorted(nets))
    return "".join(f"\n.nodeset v(x1.{node})={volts:.6f}" for node, volts in pieces if volts is not None)


def nodes(subcircuit: Path) -> str:
    """A write path's supply goes on the chip's, and its other pins low."""
    pins = subcircuit.read_text().replace("\n+", "").split(".subckt chip ")[1].splitlines()[0].split()
    return " ".join("vdd" if pin.startswith("vdd") else pin if pin in DRIVEN else "0" for pin in pins)


def answer(waves: dict[str, list[float]], supply: float, start: float, end: float) -> list[str]:
    """The pins that are high once `done` is, with the time and the energy until then."""
    times = waves["time"]
    edges = rising_edges(times, [volts / supply for volts in waves["v(done)"]])
    done = next((edge for edge in edges if start < edge < end), None)
    if done is None:
        return ["done never rose", "", ""]
    first, last = (next(i for i, time in enumerate(times) if time >= moment) for moment in (start, done))
    amperes = waves["i(vdd)"]
    charge = sum((times[i + 1] - times[i]) * (amperes[i] + amperes[i + 1]) / 2 for i in range(first, last))
    high = [pin for pin in ("label0", "label1") if waves[f"v({pin})"][last] > supply / 2]
    return [" ".join(high), f"{(done - start) * 1e9:.0f}", f"{-supply * charge * 1e12:.1f}"]


def goodness(waves: dict[str, list[float]], supply: float, start: float, end: float) -> str:
    """Each layer's goodness spikes in each label's turn. These nets are only watched."""
    times, counts = waves["time"], []
    for label, layer in product((0, 1), (1, 2)):
        edges = rising_edges(times, [volts / supply for volts in waves[f"v(x1.good{layer})"]])
        turn = waves[f"v(x1.counting{label})"]
        counts.append(sum(start < edge < end and turn[bisect(times, edge)] > supply / 2 for edge in edges))
    return "{} {}; {} {}".format(*counts)


def main() -> None:
    arguments = parser(__doc__, "chip")
    arguments.add_argument("run", type=Path)
    arguments.add_argument("--rows", nargs="+", default=["00", "01", "10", "11"])
    arguments.add_argument("--period", type=float, default=1.35e-6, help="from start to start, in seconds")
    arguments.add_argument("--reference", type=float, default=2e-6, help="in amperes")
    arguments.add_argument("--step", type=float, default=500e-12, help="the largest time step, in seconds")
    arguments.add_argument("--extracted", action="store_true", help="it needs magic, and ngspice 42 or later")
    args, chip_flags = arguments.parse_known_args()
    args.out.mkdir(parents=True, exist_ok=True)
    supply = float(tomllib.loads((args.run / "config.toml").read_text())["process"]["vdd"].split()[0])
    if args.extracted:
        print(text("layout", args.run, "--out", args.out, "--check", *chip_flags))
        schematic = text("netlist", "chip", "--from", args.run, "--pattern", args.rows[0], *chip_flags)
        options = "klu bypass=1 gminsteps=0 srcsteps=0" + guesses(schematic, args.out)
        bench = {"subcircuit": "extracted.sub", "options": options}
    else:
        text("netlist", "chip", "--from", args.run, "--subcircuit", "-o", args.out / "chip.sub", *chip_flags)
        bench = {"subcircuit": "chip.sub", "options": ""}
    bench["inner"] = " ".join(f"v(x1.{net})" for net in INNER)
    stop, bench["nodes"] = args.period * len(args.rows), nodes(args.out / bench["subcircuit"])
    bench |= {f"in{pin}": levels([row[pin] for row in args.rows], supply, args.period) for pin in (0, 1)}
    deck = args.out / "bench.cir"
    deck.write_text(BENCH.format(supply=supply, start=START, stop=stop, **bench, **vars(args)))
    waves = ngspice(deck)
    if waves["time"][-1] < 0.999 * stop:
        raise SystemExit(f"{deck}: the transient stopped early")
    spans = [(i * args.period + START, (i + 1) * args.period) for i in range(len(args.rows))]
    # A tie raises a pin too, so only the counts show that a label was chosen for a reason.
    header = ["row", "high (ngspice)", "latency, ns", "energy, pJ", "goodness spikes, by label and layer"]
    rows = [
        [row, *answer(waves, supply, *span), goodness(waves, supply, *span)]
        for row, span in zip(args.rows, spans, strict=True)
    ]
    print_table(header, rows)
    print(f"At rest it draws {-supply * waves['i(vdd)'][0] * 1e6:.1f} uW")


if __name__ == "__main__":
    main()
