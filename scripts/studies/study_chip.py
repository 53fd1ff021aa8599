"""Puts a trained chip of two bits on a bench of its own, and runs its rows in one transient of plain ngspice.

The bench is typed here, and touches only the chip's pins. A row of XOR takes about three minutes.
With --extracted the chip is that of the run's layout, and the bench first powers it up from 0 V.
"""

import tomllib
from collections.abc import Sequence
from pathlib import Path

from common import ngspice, parser, print_table, rising_edges, text

BENCH = """A chip on a bench
.include {subcircuit}
Vdd vdd 0 {power}
Iref vdd iref {current}
Vstart start 0 PULSE(0 {supply} {start} 1n 1n 20n {period})
Vin0 in0 0 PWL({in0})
Vin1 in1 0 PWL({in1})
X1 {nodes} chip
Cdone done 0 20f
Clabel0 label0 0 20f
Clabel1 label1 0 20f
.options method=gear num_threads=1 {options}
.save v(done) v(label0) v(label1) i(vdd)
.tran {step} {stop} 0 {step}
.end
"""
START = 50e-9
POWER_UP = 1.8e-6
DRIVEN = ["iref", "start", "done", "in0", "in1", "label0", "label1"]


def levels(bits: Sequence[str], supply: float, period: float, first: float) -> str:
    """Each row's bit is steady from 5 ns into its period."""
    corners = ((first + i * period + edge, bit) for i, bit in enumerate(bits) for edge in (5e-9, period))
    return " ".join(["0 0"] * (first > 0) + [f"{time:.6g} {supply * int(bit)}" for time, bit in corners])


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
        # From 0 V there is no false operating point for `bypass` to accept.
        ramps = {"power": f"PWL(0 0 50n {supply})", "current": f"PWL(0 0 50n {args.reference})"}
        first, bench = POWER_UP, {"subcircuit": "extracted.sub", "options": "klu bypass=1", **ramps}
    else:
        text("netlist", "chip", "--from", args.run, "--subcircuit", "-o", args.out / "chip.sub", *chip_flags)
        first, bench = 0, {"subcircuit": "chip.sub", "options": "", "power": f"{supply}"}
        bench["current"] = args.reference
    stop, bench["nodes"] = first + args.period * len(args.rows), nodes(args.out / bench["subcircuit"])
    for pin in (0, 1):
        bench[f"in{pin}"] = levels([row[pin] for row in args.rows], supply, args.period, first)
    deck = args.out / "bench.cir"
    deck.write_text(BENCH.format(supply=supply, start=first + START, stop=stop, **bench, **vars(args)))
    waves = ngspice(deck)
    if waves["time"][-1] < 0.999 * stop:
        raise SystemExit(f"{deck}: the transient stopped early")
    spans = ((row, first + i * args.period) for i, row in enumerate(args.rows))
    rows = ([row, *answer(waves, supply, at + START, at + args.period)] for row, at in spans)
    print_table(["row", "high (ngspice)", "latency, ns", "energy, pJ"], rows)
    resting = next(amperes for time, amperes in zip(waves["time"], waves["i(vdd)"], strict=True) if time >= first)
    print(f"At rest it draws {-supply * resting * 1e6:.1f} uW")


if __name__ == "__main__":
    main()
