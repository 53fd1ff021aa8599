//! Layouts in the real magic and netgen. `scripts/test_pdks.sh` runs these where it finds sky130's rules.

use memspike_lab::layout::{Checker, Drawing, Layer, Layout, Rect, Report, roots};

use crate::{
    Desk, NOT,
    layout::{small, with_reram},
    number,
    pdks::on,
};

/// A neuron's layout, after a change to its cell and its top level.
fn checked(neuron: &Layout, change: impl FnOnce(&mut Vec<Rect>, &mut Drawing)) -> Report {
    let mut layout = neuron.clone();
    let [cell, .., top] = &mut layout.drawings[..] else { panic!() };
    change(&mut cell.rects, top);
    Checker::new(&layout, &roots(&on("sky130"))).unwrap().check().unwrap()
}

fn first(rects: &[Rect], layer: Layer) -> usize {
    rects.iter().position(|rect| rect.layer == layer).unwrap()
}

#[test]
#[ignore = "needs magic, netgen and sky130's rules"]
fn each_planted_fault_is_caught() {
    let neuron = &small(&on("sky130"), 0.5).neuron().unwrap();
    let found = |report: Report| (report.drc_errors() > 0, report.antenna_errors > 0, !report.lvs_matches);
    assert!(checked(neuron, |_, _| {}).is_clean());

    let spacing = checked(neuron, |_, top| {
        let bus = top.rects.iter().find(|rect| rect.layer == Layer::Metal3 && rect.y[0] == 0).unwrap();
        top.rects.push(Rect { y: [-1100, -100], ..*bus });
    });
    assert!(spacing.broken_rules.keys().all(|rule| rule.contains("Metal3 spacing")), "{spacing:?}");
    assert_eq!(found(spacing), (true, false, false));

    let open = checked(neuron, |cell, _| {
        let via = cell.iter().rposition(|rect| rect.layer == Layer::Via1 && rect.y[0] > 0);
        cell.remove(via.unwrap());
    });
    assert_eq!(found(open), (false, false, true));

    let short = checked(neuron, |cell, _| {
        let rail = cell[first(cell, Layer::Metal2)];
        cell.push(Rect { y: [-1505, -105], ..rail });
    });
    assert!(!short.lvs_matches);

    // Under 1%, which netgen would let pass by default.
    let size = checked(neuron, |cell, _| {
        let plate = first(cell, Layer::Plate);
        cell[plate].x[0] += 20;
    });
    assert!(size.lvs_text.contains("roperty errors"));
    assert_eq!(found(size), (false, false, true));

    let swapped = checked(neuron, |_, top| {
        for label in top.labels.iter_mut().filter(|label| ["in", "spike"].contains(&label.1.as_str())) {
            label.1 = if label.1 == "in" { "spike" } else { "in" }.into();
        }
    });
    assert_eq!(found(swapped), (false, false, true));

    // The gates on this pin have no diffusion to drain a long wire.
    let antenna = checked(neuron, |_, top| {
        let [x, y] = top.labels.iter().find(|label| label.1 == "v_leak").unwrap().2;
        top.rects.push(Rect { layer: Layer::Metal4, x: [x - 200, x + 200], y: [y, y + 20_000_000] });
    });
    assert_eq!(found(antenna), (false, true, false));
}

#[test]
#[ignore = "needs magic, netgen and sky130's rules"]
fn a_chip_with_reram_and_its_write_path_is_clean() {
    let drawn = small(&with_reram(), 0.5);
    let checker = drawn.checker().unwrap();
    let report = checker.check().unwrap();
    assert!(report.is_clean(), "{report:?}");
    let memristors = checker.extract(&[]).unwrap().memristors;
    let state = |path: &str| memristors.iter().find(|one| one.0 == path).unwrap().2;
    assert_eq!((memristors.len(), state("n1_0_w0/exc"), state("n1_0_w1/exc")), (8, 0.75, 0.25));
}

#[test]
#[ignore = "needs magic, netgen and sky130's rules"]
fn a_run_is_drawn_checked_and_answers_with_its_wires() {
    let desk = Desk::with("not.csv", NOT);
    desk.write("own.csv", "layer,neuron,input,weight\n1,0,0,0.5\n1,0,1,-0.5\n1,1,0,-0.5\n1,1,1,0.5\n");
    desk.run("train not.csv --process sky130 --weights own.csv --epochs 0 --engine twin --out run");
    let found = desk.json("layout run --out chip --check");
    assert_eq!(
        (&found["drc_errors"], &found["antenna_errors"], &found["lvs"]),
        (&0.into(), &0.into(), &true.into())
    );
    assert!(
        desk.read("chip/layout.html").contains("fixed weights")
            && desk.read("run/report.html").contains("LVS matches")
    );
    assert_eq!(desk.json("eval run --engine twin")["area"], found["area"]);

    // The cell with the wires that it is given follows the one that is extracted, which has resistances too.
    let rate = |flags: &str| {
        number(
            &desk.json(&format!("characterize neuron --process sky130 --currents 5u {flags}"))["points"][0]["rate"],
        )
    };
    let (extracted, plain, wired) =
        (number(&found["neuron"]["points"][1]["rate"]), rate(""), rate("--config chip/wires.toml"));
    assert!(
        extracted < 0.97 * plain && (wired / extracted - 1.0).abs() < 0.04,
        "{extracted} {plain} {wired}"
    );

    let scored = desk.json("eval run --engine extracted --rows 1");
    assert_eq!((&scored["predictions"], &scored["engine"]), (&serde_json::json!([1]), &"extracted".into()));

    let unchecked = desk.json("layout run --out chip");
    assert!(
        unchecked.get("drc_errors").is_none()
            && unchecked.get("lvs").is_none()
            && !desk.path("chip/lvs.txt").exists()
    );
    for (setting, says) in [
        ("MAGIC=none", "get_layout_tools.sh"),
        ("NETGEN=none", "get_layout_tools.sh"),
        ("MAGIC=true", "nothing was checked"),
    ] {
        let output = desk.shell(&format!("{setting} memspike layout run --out failed --check"));
        assert!(
            !output.status.success() && String::from_utf8_lossy(&output.stderr).contains(says),
            "{setting}"
        );
        assert!(!desk.path("failed").exists());
    }
}
