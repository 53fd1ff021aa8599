//! The Verilog-A modules in ngspice 46. `scripts/test_pdks.sh` gets that and the compiler.

use crate::{Desk, repository};

#[test]
#[ignore = "needs OpenVAF and an ngspice with OSDI"]
fn each_module_loads_and_follows_its_subcircuit() {
    let desk = Desk::new();
    desk.copy_in(&repository().join("tests/fixtures/cases/decks/drift.sub"), ".");
    let laws = memspike_netlist::device::names()
        .into_iter()
        .map(|law| (law, format!("--set memristor.model={law}")));
    for (law, flags) in laws.chain([("subcircuit", "--memristor drift.sub".to_owned())]) {
        desk.run(&format!("netlist memristor --verilog-a {flags} -o device.va"));
        let compiled = desk.shell("\"$OPENVAF\" device.va -o device.osdi");
        assert!(compiled.status.success(), "{law}: {}", String::from_utf8_lossy(&compiled.stderr));
        let deck = desk.run(&format!("netlist memristor {flags}"));
        let call = deck.lines().find(|line| line.starts_with("Xdevice")).unwrap();
        let module = call.replacen('X', "N", 1).replace(" memristor ", " module ");
        let load = format!("{module}\n.model module memspike_{law}\n.control\npre_osdi ./device.osdi\n.endc");
        desk.write("module.cir", &deck.replace(call, &load));
        desk.write("subcircuit.cir", &deck);
        let [module, subcircuit] = ["module", "subcircuit"].map(|name| desk.ngspice(name));
        for name in ["i(vsweep)", "v(state)"] {
            let [own, right] = [&module, &subcircuit].map(|plot| plot.waveform(name).unwrap());
            let errors = right
                .points()
                .map(|(time, value)| (own.sample_at(time.min(own.end())).unwrap() - value).abs());
            let worst = errors.fold(0.0, f64::max) / right.max().max(-right.min());
            assert!(worst < 0.01 && own.end() > 0.999 * right.end(), "{law} {name}: {worst}");
        }
    }
}

#[test]
#[ignore = "needs OpenVAF and an ngspice with OSDI"]
fn a_module_starts_at_its_state_with_uic_too() {
    let desk = crate::cases::desk("decks");
    desk.run("netlist memristor --verilog-a -o m.va");
    desk.run("netlist memristor --subcircuit -o m.sub");
    let output = desk
        .shell("\"$OPENVAF\" m.va -o m.osdi && sed 's, m.osdi, ./m.osdi,' verilog-a-uic.cir | ngspice -b");
    let log = String::from_utf8_lossy(&output.stdout);
    for node in ["module", "subcircuit"] {
        let value = log.split_once(&format!("v({node})[20] = ")).expect(&log).1.lines().next().unwrap();
        approx::assert_relative_eq!(value.trim().parse::<f64>().unwrap(), 0.8, max_relative = 1e-4);
    }
}
