//! The open PDKs. Each lists the layout that `scripts/get_pdk.sh` gives, and then that of an installed PDK.

use super::{Limits, Passives, Presets, ThickOxide, pdk::Pdk};

pub(super) const SKY130: Pdk = Pdk {
    name: "sky130",
    credit: "The SkyWater SKY130 PDK (Apache-2.0)",
    presets: Presets {
        process: "vdd = 1.8\nl_min = '150n'\nw_min = '420n'\nw_max = '90u'\ngrid = '5n'\ndiffusion = '290n'\nc_area = '2f'\n\
         logic_n = '3x1'\nlogic_p = '6x1'",
        cells: include_str!("../../presets/sky130.toml"),
        earlier_cells: include_str!("../../formats/4-sky130.toml"),
    },
    passives: Some(Passives {
        capacitor: "sky130_fd_pr__cap_mim_m3_1",
        farads: [2e-15, 0.19e-15],
        shrink: 0.025,
        least_side: 1.0,
        capacitor_shares: [0.88, 1.12],
        resistors: &[
            ("sky130_fd_pr__res_xhigh_po_0p35", 0.35, 587.8),
            ("sky130_fd_pr__res_xhigh_po_0p69", 0.69, 403.4),
            ("sky130_fd_pr__res_xhigh_po_1p41", 1.41, 232.4),
            ("sky130_fd_pr__res_xhigh_po_2p85", 2.85, 131.2),
            ("sky130_fd_pr__res_xhigh_po_5p73", 5.73, 77.0),
        ],
        ohms_per_square: 2e3,
        least_length: 0.5,
    }),
    limits: Limits { volts: 1.95, lengths: [150e-9, 100e-6], widths: [360e-9, 100e-6] },
    thick_oxide: Some(ThickOxide {
        devices: ["sky130_fd_pr__nfet_g5v0d10v5", "sky130_fd_pr__pfet_g5v0d10v5"],
        least_length: 500e-9,
        gate_capacitance: 3.1e-3,
        supply: 3.3,
        rating: 5.5,
    }),
    corner_of_fast_nmos: "sf",
    folders: &["sky130/src/sky130_fd_pr/models", "sky130A/libs.tech/ngspice", "sky130B/libs.tech/ngspice"],
    files: (&[], "sky130.lib.spice"),
    section: |corner, _| corner.to_owned(),
    switches: (Some("mc_mm_switch"), &[]),
    devices: &[["sky130_fd_pr__nfet_01v8", "sky130_fd_pr__pfet_01v8"]],
    osdi: None,
};

pub(super) const GF180: Pdk = Pdk {
    name: "gf180",
    credit: "The GlobalFoundries GF180MCU PDK (Apache-2.0)",
    presets: Presets {
        process: "vdd = 3.3\nl_min = '280n'\nw_min = '220n'\nw_max = '90u'\ngrid = '5n'\ndiffusion = '440n'\nc_area = '2f'",
        cells: include_str!("../../presets/gf180.toml"),
        earlier_cells: include_str!("../../formats/4-gf180.toml"),
    },
    passives: None,
    limits: Limits { volts: 3.63, lengths: [280e-9, 50e-6], widths: [220e-9, 100e-6] },
    thick_oxide: None,
    corner_of_fast_nmos: "fs",
    folders: &[
        "gf180mcu/models/ngspice",
        "gf180mcuD/libs.tech/ngspice",
        "gf180mcuC/libs.tech/ngspice",
        "gf180mcuB/libs.tech/ngspice",
        "gf180mcuA/libs.tech/ngspice",
    ],
    files: (&["design.ngspice"], "sm141064.ngspice"),
    section: |corner, _| if corner == "tt" { "typical" } else { corner }.to_owned(),
    switches: (Some("sw_stat_mismatch"), &["sw_stat_global"]),
    devices: &[["nmos_3p3", "pmos_3p3"], ["nfet_03v3", "pfet_03v3"]],
    osdi: None,
};

pub(super) const IHP: Pdk = Pdk {
    name: "ihp",
    credit: "The IHP SG13G2 PDK (Apache-2.0)",
    presets: Presets {
        process: "vdd = 1.2\nl_min = '130n'\nw_min = '150n'\nw_max = '10u'\ngrid = '5n'\ndiffusion = '340n'\nc_area = '1.5f'\n\
         logic_n = '1.5x1'\nlogic_p = '3x1'",
        cells: include_str!("../../presets/ihp.toml"),
        earlier_cells: include_str!("../../formats/4-ihp.toml"),
    },
    passives: None,
    limits: Limits { volts: 1.5, lengths: [130e-9, 10e-6], widths: [150e-9, 10e-6] },
    thick_oxide: None,
    corner_of_fast_nmos: "fs",
    folders: &["ihp/models/ngspice/models", "ihp-sg13g2/libs.tech/ngspice/models"],
    files: (&[], "cornerMOSlv.lib"),
    section: |corner, mismatch| format!("mos_{corner}{}", if mismatch { "_mismatch" } else { "" }),
    switches: (None, &[]),
    devices: &[["sg13_lv_nmos", "sg13_lv_pmos"]],
    osdi: Some("../osdi/psp103.osdi"),
};
