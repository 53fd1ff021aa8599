//! The circuit form and its writer.

use memspike_netlist::{
    Deck, Design, Dialect, Measure, cells,
    circuit::{Circuit, Expr, Value, Wave},
    network::{self, Drive, Network, Piece, Site},
    ports, rails,
    settings::Size,
};

#[test]
fn a_deck_reads_as_if_typed() {
    let design = Design::default();
    let mut inner = Circuit::new(&design);
    inner.comment("A load\n.control");
    inner.resistor("load", ["a", "0"], Value::Argument("r"));
    let mut circuit = Circuit::new(&design);
    circuit.drive("in", Wave::pulses(0.0, 1.0, 2e-9, [(10e-9, 20e-9)]));
    circuit.instance(
        "load",
        &inner.into_cell("load", &["a"], &[("r", 1e3)]),
        &["in"],
        &[("r", Value::Named("ohms", 2e6))],
    );
    circuit.behavioural_current(
        "sink",
        ["in", "0"],
        (Expr::voltage("in") - -0.5) / (Expr::from(2.0) * 3.0) - (Expr::time() + 1.0).exceeds(2.0),
    );
    let mut deck = Deck::new("# title", &design, circuit, 30e-9);
    deck.save_voltage("in");
    deck.measure("top", Measure::Peak("in".into()));
    deck.step("ohms", &[1e3, 2e6]);
    insta::assert_snapshot!(deck.write(Dialect::Ltspice).unwrap(), @r"
    * ? title

    .param ohms=2meg

    .subckt load a params: r=1k
    * A load?.control
    Rload a 0 {r}
    .ends load

    Vin in 0 PWL(0 0 9n 0 11n 1 19n 1 21n 0)
    Xload in load r={ohms}
    Bsink in 0 I=(V(in) - (-0.5))/(2*3) - (time + 1>2)

    .options method=gear reltol=1m temp=27
    .options plotwinsize=0 numdgt=15
    .step param ohms list 1k 2meg
    .save v(in)
    .tran 500p 30n 0 500p
    .meas tran top MAX v(in)
    .end
    ");
}

#[test]
fn every_problem_is_reported_with_its_path() {
    let design = Design::default();
    let mut inner = Circuit::new(&design);
    inner.nmos("a", ["temper", "g", "0"], Size(0.0, 1.0));
    let mut circuit = Circuit::new(&design);
    circuit.instance(
        "cell",
        &inner.into_cell("cell", &["g"], &[]),
        &["a", "b"],
        &[("gain", f64::NAN.into())],
    );
    circuit.capacitor("c", ["a", "0"], 1e-12);
    circuit.capacitor("c", ["a", "0"], -1.0);
    circuit.drive("a", Wave::Points(vec![(1.0, 0.0), (1.0, 1.0)]));
    let mut deck = Deck::new("t", &design, circuit, 1.0);
    deck.save_voltage("nowhere");
    insta::assert_snapshot!(deck.write(Dialect::Ngspice).unwrap_err(), @r#"
    the circuit cannot be written:
      top/Xcell: a value is NaN
      top/Xcell: 2 nodes for the 1 ports g
      top/Xcell: the cell has no parameter `gain`
      top/Xcell/Ma: `temper` cannot be a name; start with a-z, go on with a-z, 0-9 or _, and avoid temper, temp, time, gnd, pi
      top/Xcell/Ma: width and length must be above zero
      top/Cc: the name is used twice
      top/Cc: the value must be above zero
      top/Va: times must increase, from zero or later
      top: there is no node "nowhere" to save or measure
      top: 1s in steps of 500ps is outside the limit of 1 to 20000000 steps; change the time or sim.step
    "#);
}

#[test]
fn ports_connect_by_name_and_a_wrong_name_is_reported_with_its_path() {
    let design = Design::default();
    let deck = |nodes| {
        let (mut inner, mut top) = (Circuit::new(&design), Circuit::new(&design));
        inner.connect("f", &cells::filter(&design, 1), nodes, &[]);
        top.connect("outer", &inner.into_cell("outer", &[], &[]), Vec::new(), &[]);
        Deck::new("t", &design, top, 1e-9).write(Dialect::Ngspice)
    };
    assert!(deck(ports![vdd, out = "b", sum = "a"]).unwrap().contains("\nXf a b vdd filter\n"));
    insta::assert_snapshot!(deck(ports![sum, output = "b", vdd, vdd]).unwrap_err(), @r"
    the circuit cannot be written:
      top/Xouter/Xf: the port `out` is not connected; the ports are sum out vdd
      top/Xouter/Xf: `output` is no port; the ports are sum out vdd
      top/Xouter/Xf: `vdd` is connected twice; the ports are sum out vdd
    ");
}

#[test]
fn the_cells_have_the_transistor_counts_that_the_docs_give() {
    let design = Design::default();
    let counts = [cells::neuron, cells::trace, cells::synapse, cells::trainable_synapse]
        .map(|cell| cell(&design).transistor_count());
    assert_eq!(counts, [28, 8, 6, 24]);
    assert_eq!(cells::neuron(&Design::ideal()).transistor_count(), 22);
    assert_eq!([3, 4, 12, 13].map(|fan_in| cells::filter(&design, fan_in).transistor_count()), [4, 5, 5, 6]);
}

fn threshold_shifts(deck: &Deck, cell: &str) -> Vec<f64> {
    let text = deck.write(Dialect::Ngspice).unwrap();
    let body = text.split(&format!(".subckt {cell} ")).nth(1).unwrap().split(".ends").next().unwrap();
    let shift = |word: &str| {
        memspike_netlist::quantity::parse(
            word.strip_prefix("delvto=")?,
            memspike_netlist::quantity::Unit::Volt,
        )
        .ok()
    };
    body.split_whitespace().filter_map(shift).collect()
}

#[test]
fn a_piece_has_the_same_mismatch_as_the_whole() {
    let mut design = Design::default();
    design.variation.mismatch = 0.02;
    let whole = network::whole(&design, &Network::filled(2, &[1], |_, _, _| 0.0), &[0.0, 0.0]);
    let piece = Piece::new(Site::Neuron(0, 1), Drive::Current(0.0)).deck(&design);
    assert_eq!(threshold_shifts(&piece, "neuron_n0_1").len(), 28);
    assert_eq!(threshold_shifts(&piece, "neuron_n0_1"), threshold_shifts(&whole, "neuron_n0_1"));
    assert_ne!(threshold_shifts(&whole, "neuron_n0_0"), threshold_shifts(&whole, "neuron_n0_1"));
}

#[test]
fn mismatch_falls_as_the_root_of_the_area() {
    let mut design = Design::ideal();
    design.variation.mismatch = 0.02;
    let mut squares = [0.0; 2];
    for chip in 0..400 {
        design.variation.chip = chip;
        let shifts = threshold_shifts(
            &Piece::new(Site::Neuron(0, 0), Drive::Current(0.0)).deck(&design),
            "neuron_n0_0",
        );
        // The 4x1 input gate and the 1x1 latch.
        squares = [squares[0] + shifts[0].powi(2), squares[1] + shifts[7].powi(2)];
    }
    let [large, smallest] = squares.map(|sum| (sum / 400.0).sqrt());
    assert!((large / 0.01 - 1.0).abs() < 0.1 && (smallest / 0.02 - 1.0).abs() < 0.1, "{large} {smallest}");
}

#[test]
fn traces_start_at_the_precharge_rail_of_a_chip_whose_supply_is_off() {
    let mut design = Design::default();
    design.variation.supply_spread = 0.05;
    let rail = rails::all(&design).into_iter().find(|rail| rail.node == "v_zero").unwrap();
    assert!((rails::trace_start(&design, false) - rail.volts).abs() < 1e-6);
    assert!((rails::trace_start(&Design::default(), false) - rail.volts).abs() > 5e-3);
}

#[test]
fn a_network_has_one_ideal_current_and_no_ideal_bias() {
    let network = Network::filled(2, &[2], |_, _, _| 0.3);
    let deck = network::whole(&Design::default(), &network, &[0.0; 2]).write(Dialect::Ngspice).unwrap();
    let sources: Vec<&str> = deck
        .lines()
        .filter(|line| line.starts_with(['V', 'I']))
        .map(|line| line.split(' ').next().unwrap())
        .collect();
    let others: Vec<&str> = sources.into_iter().filter(|name| !name.starts_with("Vvdd_")).collect();
    assert_eq!(others, ["Ireference", "Vread"]);
}

#[test]
fn a_learning_synapse_has_ten_transistors_and_area_follows_its_method() {
    let design = Design::default();
    let cost = |inputs, neurons| {
        network::Cost::with_training_circuit(&design, &Network::filled(inputs, &[neurons], |_, _, _| 0.0))
    };
    // What is left once the rows and the columns are taken out.
    let costs = [cost(3, 2), cost(2, 1), cost(3, 1), cost(2, 2)];
    let one = |field: fn(&network::Cost) -> f64| {
        field(&costs[0]) + field(&costs[1]) - field(&costs[2]) - field(&costs[3])
    };
    assert_eq!([one(|cost| cost.transistors as f64), one(|cost| cost.memristors as f64)], [10.0, 2.0]);
    assert!((one(|cost| cost.capacitor_area) / 70e-12 - 1.0).abs() < 1e-6);
}

#[test]
fn sizes_are_made_legal_and_get_their_junctions() {
    let mut design = Design::default();
    let process = &mut design.process;
    (process.l_min, process.w_min, process.w_max, process.grid, process.diffusion) =
        (150e-9, 420e-9, 5e-6, 5e-9, 0.3e-6);
    let mut circuit = Circuit::new(&design);
    circuit.nmos("narrow", ["a", "a", "0"], Size(1.0, 1.01));
    circuit.nmos("wide", ["a", "a", "0"], Size(40.0, 2.0));
    let deck = Deck::new("sizes", &design, circuit, 1e-9).write(Dialect::Ngspice).unwrap();
    assert_eq!(
        deck.lines().filter(|line| line.starts_with('M')).collect::<Vec<_>>(),
        [
            "Mnarrow a a 0 0 nch W=420n L=150n AD=126f AS=126f PD=1.44u PS=1.44u",
            "Mwide a a 0 0 nch W=3u L=300n AD=900f AS=900f PD=6.6u PS=6.6u",
            "Mwide_2 a a 0 0 nch W=3u L=300n AD=900f AS=900f PD=6.6u PS=6.6u",
        ]
    );
}

#[test]
fn no_text_or_part_of_a_schematic_lies_on_another_or_on_a_wire() {
    let weights = Network::filled(2, &[2, 1], |_, _, _| 0.5);
    let schematic = network::whole(&Design::default(), &weights, &[1e-5; 2]).schematic("a").unwrap();
    assert_eq!(schematic.overlaps(), [""; 0]);
}
