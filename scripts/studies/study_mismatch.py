"""The yield of one XOR network under transistor mismatch: many chips on the twin, and a few in ngspice."""

from common import measured, parser, print_table, text


def main() -> None:
    arguments = parser(__doc__, "mismatch")
    arguments.add_argument("--levels", nargs="+", default=["60m", "100m"])
    arguments.add_argument("--chips", type=int, default=20, help="how many in ngspice")
    args, rows = arguments.parse_args(), []
    run = args.out / "run"
    text("train", "xor", "--engine", "twin", "--out", run, "--resume")
    for level in args.levels:
        # The first presentation calibrates the spreads.
        text("eval", run, "--engine", "twin", "--mismatch", level)
        for engine, chips in [("twin", 1000), ("spice", args.chips)]:
            flags = ["--engine", engine, "--samples", chips, "--mismatch", level]
            study = measured("vary", run, *flags, "--out", args.out / f"{engine}-{level}")
            group = study["groups"][0]
            interval = " to ".join(f"{end:.0%}" for end in group["yield_interval"])
            rows.append(
                [
                    level,
                    engine,
                    chips,
                    f"{group['solved'] / chips:.0%}",
                    f"{group['yield']:.0%}",
                    interval,
                    f"{study['wall']:.0f}",
                ]
            )
    print_table(["mismatch", "engine", "chips", "solved", "yield", "95% interval", "s"], rows)


if __name__ == "__main__":
    main()
