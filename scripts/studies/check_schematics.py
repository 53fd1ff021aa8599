"""Checks each shipped LTspice schematic with tools that are not ours, and against its deck's waveforms.

It needs: pip install ltspice-to-svg==0.2.0 networkx numba; pip install --no-deps electronics-design==0.2.3
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

from common import ROOT, memspike, ngspice, parser, print_table, read_raw, rising_edges
from electronics_design import ltspice_asc_to_netlist

# LTspice's own symbols cannot be had here. These have its pins, in its order, and plain pictures.
TRANSISTOR = "48 0 48 16,48 16 16 16,48 96 48 80,48 80 16 80,16 8 16 88,0 80 8 80,8 80 8 16,16 48 48 48"
ARROW = "0 20 0 60,0 60 -6 48,0 60 6 48"
STAND_INS = {
    "res": ("R", "16 16,16 96", "16 16 16 32,6 32 26 32,26 32 26 80,26 80 6 80,6 80 6 32,16 80 16 96", ""),
    "cap": ("C", "16 0,16 64", "16 0 16 28,0 28 32 28,0 36 32 36,16 36 16 64", ""),
    "voltage": ("V", "0 16,0 96", "0 16 0 24,0 88 0 96,-8 40 8 40,0 32 0 48,-8 72 8 72", "-32 24 32 88"),
    "current": ("I", "0 0,0 80", f"0 0 0 8,0 72 0 80,{ARROW}", "-32 8 32 72"),
    "bi": ("B", "0 0,0 80", f"0 0 0 8,0 72 0 80,{ARROW}", "-32 8 32 72"),
    "nmos4": ("MN", "48 0,0 80,48 96,48 48", f"{TRANSISTOR},18 48 32 41,18 48 32 55", ""),
    "pmos4": ("MP", "48 0,0 80,48 96,48 48", f"{TRANSISTOR},44 48 30 41,44 48 30 55", ""),
}

# An element's nodes, and the words after them.
Elements = dict[str, tuple[list[str], list[str]]]


def write_stand_ins(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, (prefix, pins, strokes, circle) in STAND_INS.items():
        lines = ["Version 4", "SymbolType CELL", *(f"LINE Normal {stroke}" for stroke in strokes.split(","))]
        lines += [f"CIRCLE Normal {circle}"] * bool(circle)
        lines += ["WINDOW 0 56 32 Left 2", "WINDOW 3 56 72 Left 2", f"SYMATTR Prefix {prefix}"]
        for order, pin in enumerate(pins.split(","), 1):
            lines += [f"PIN {pin} NONE 0", f"PINATTR PinName p{order}", f"PINATTR SpiceOrder {order}"]
        (folder / f"{name}.asy").write_text("\n".join(lines) + "\n")


def elements(lines: list[str]) -> Elements:
    found: Elements = {}
    for line in lines:
        name, *words = line.lower().replace("params:", "").replace("§", "").split() or ["*"]
        if name[0].isalpha():
            plain = next((index for index, word in enumerate(words) if "=" in word), len(words))
            # The model or the cell is the last plain word. The other tool gives a transistor a fifth node.
            count = {"m": 4, "x": plain - 1}.get(name[0], 2)
            found[name] = (words[:count], words[plain - 1 if name[0] in "mx" else count :])
    return found


def sheets_of(deck: Path) -> dict[str, tuple[list[str], Elements]]:
    """The ports and the elements of each sheet, by its file's stem."""
    text = deck.read_text().replace("\n+", " ")
    cell = re.compile(r"^\.subckt (\S+) (.*?)\n(.*?)^\.ends.*?$", re.MULTILINE | re.DOTALL)
    sheets = {deck.stem: (list[str](), elements(cell.sub("", text).splitlines()))}
    for name, ports, body in cell.findall(text):
        sheets[f"{deck.stem}_{name}"] = (ports.split("params:")[0].split(), elements(body.splitlines()))
    return sheets


def netlisted(sheet: Path, symbols: Path) -> Elements:
    settings = {
        "custom_search_paths": [str(symbols), str(sheet.parent)],
        "ltspice_windows_path": str(symbols),
    }
    result = ltspice_asc_to_netlist(str(sheet), str(sheet.with_suffix(".net")), settings)
    # Its last step is a check of its own output, which does not know every directive.
    assert result[0] or result[1] == "INVALID_GENERATED_NETLIST", (sheet, result)
    return elements(sheet.with_suffix(".net").read_text().replace("\n+", " ").splitlines())


def compare(sheet: Path, ports: list[str], ours: Elements, theirs: Elements) -> None:
    assert ours.keys() == theirs.keys(), (sheet, ours.keys() ^ theirs.keys())
    pairs = set()
    for name, (nodes, words) in ours.items():
        cell = [f"{sheet.parent.name}_{words[0]}", *words[1:]] if name[0] == "x" else words
        assert theirs[name][1] == cell, (sheet, name, theirs[name][1], cell)
        pairs |= set(zip(nodes, theirs[name][0], strict=True))
    assert len(pairs) == len(dict(pairs)) == len({other for _, other in pairs}), (sheet, sorted(pairs))
    # The other tool renames a net with one pin, so such a net is checked by the waveforms alone.
    assert all(own == other or other.startswith("nc_") for own, other in pairs if own in [*ports, "0"]), sheet
    for port, own in zip(pin_names(sheet), ports, strict=True):
        assert port == own, (sheet, port, own)


def pin_names(sheet: Path) -> list[str]:
    symbol = sheet.with_suffix(".asy")
    pins = (
        re.findall(r"PinName (\S+)\s+PINATTR SpiceOrder (\d+)", symbol.read_text()) if symbol.exists() else []
    )
    return [name for name, _ in sorted(pins, key=lambda pin: int(pin[1]))]


def check_connections(folder: Path, symbols: Path) -> tuple[int, int]:
    """Gives the numbers of sheets and of elements."""
    # The other tool knows no hierarchy, so each cell's symbol is made a call of a subcircuit.
    for symbol in folder.glob("*.asy"):
        calling = f"SYMATTR Prefix X\nSYMATTR Value {symbol.stem}\nPIN "
        symbol.write_text(symbol.read_text().replace("BLOCK", "CELL").replace("PIN ", calling, 1))
    sheets = sheets_of(ROOT / f"netlists/ltspice/{folder.name}.cir")
    assert sheets.keys() == {sheet.stem for sheet in folder.glob("*.asc")}
    for stem, (ports, ours) in sheets.items():
        compare(folder / f"{stem}.asc", ports, ours, netlisted(folder / f"{stem}.asc", symbols))
    return len(sheets), sum(len(ours) for _, ours in sheets.values())


def draw(folder: Path, symbols: Path) -> None:
    pictures = shutil.copytree(folder, folder.with_name(f"{folder.name}-pictures"), dirs_exist_ok=True)
    for sheet in pictures.glob("*.asc"):
        # The other tool cannot hide a value, so hidden ones are taken out.
        hidden = r"WINDOW 3 0 0 Invisible.*\n((?:(?:WINDOW|SYMATTR InstName).*\n)*)SYMATTR Value .*\n"
        sheet.write_text(re.sub(hidden, r"\1", sheet.read_text()))
        command = [
            Path(sys.executable).with_name("ltspice_to_svg"),
            "--margin=25",
            f"--ltspice-lib={symbols}",
            sheet,
        ]
        subprocess.run(list(map(str, command)), check=True, capture_output=True)


def difference(ours: dict[str, list[float]], theirs: dict[str, list[float]]) -> tuple[float, float]:
    """How far any vector's mean moves, as a share of its peak, and any edge, as a share of the run.

    Another order of elements gives other time steps, so the two cannot be compared point by point.
    """

    def mean(times: list[float], values: list[float]) -> float:
        steps = zip(times, times[1:], values, values[1:], strict=False)
        return sum((t1 - t0) * (v0 + v1) / 2 for t0, t1, v0, v1 in steps if t1 > t0) / times[-1]

    means, edges = [0.0], [0.0]
    for name in ours.keys() - {"time"}:
        both = [(waves["time"], waves[name]) for waves in (ours, theirs)]
        means.append(abs(mean(*both[0]) - mean(*both[1])) / (max(map(abs, ours[name])) or 1))
        rises = [rising_edges(*wave) for wave in both]
        assert len(rises[0]) == len(rises[1]), (name, len(rises[0]), len(rises[1]))
        edges += [abs(a - b) / ours["time"][-1] for a, b in zip(*rises, strict=True)]
    return max(means), max(edges)


def simulated(path: Path) -> dict[str, list[float]]:
    memspike("run", path, "--dialect=ltspice", "-o", path.with_suffix(".raw"))
    return read_raw(path.with_suffix(".raw"))


def check_waveforms(folder: Path) -> list[str]:
    """Against the LTspice deck through `run`, and against the ngspice deck in plain ngspice."""
    name = folder.name
    written, plain = (
        Path(shutil.copy(ROOT / f"netlists/{dialect}/{name}.cir", folder / f"{dialect}.cir"))
        for dialect in ("ltspice", "ngspice")
    )
    if name == "learning":
        # Its whole run takes a quarter of an hour, and its cycles are all alike.
        for path in (written, plain, folder / f"{name}.asc"):
            path.write_text(re.sub(r"(\.tran \S+) \S+", r"\1 3.6u", path.read_text()))
    drawn = simulated(folder / f"{name}.asc")
    found = [difference(simulated(written), drawn)]
    # ngspice has no .step, so its deck runs one value.
    if ".step" not in written.read_text():
        renamed = {
            re.sub(r"^v\((.*)\)$", r"\1", re.sub(r"^i\((.*)\)$", r"\1#branch", key)): v
            for key, v in ngspice(plain).items()
        }
        found.append(difference(renamed, drawn))
    assert all(mean < 0.02 and edge < 0.01 for mean, edge in found), (name, found)
    return [f"means {mean:.2%}, edges {edge:.2%}" for mean, edge in found]


def main() -> None:
    arguments = parser(__doc__, "schematics")
    arguments.add_argument("--no-waveforms", action="store_true")
    args = arguments.parse_args()
    write_stand_ins(args.out / "symbols")

    def check(shipped: Path) -> list[object]:
        folder = shutil.copytree(shipped, args.out / shipped.name, dirs_exist_ok=True)
        draw(folder, args.out / "symbols")
        waves = [] if args.no_waveforms else check_waveforms(folder)
        return [shipped.name, *check_connections(folder, args.out / "symbols"), *waves]

    folders = sorted(path for path in (ROOT / "netlists/ltspice").iterdir() if path.is_dir())
    print_table(
        ["Schematic", "Sheets", "Elements", "From the LTspice deck", "From the ngspice deck"],
        map(check, folders),
    )
    print(f"The pictures are in {args.out}")


if __name__ == "__main__":
    main()
