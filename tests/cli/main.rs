//! The command, end to end, on the real ngspice.

mod arrays;
mod cases;
mod chip;
mod compatibility;
mod corners;
mod corpus;
mod decks;
mod devices;
mod docs;
mod evidence;
mod faults;
mod fitting;
mod input;
mod layout;
mod layout_checks;
mod ltspice;
mod neuron;
mod one_reader;
mod ordinary;
mod pdks;
mod pulse_fitting;
mod real_devices;
mod recipe;
mod released;
mod reram;
mod saved_tables;
mod search;
mod slurm;
mod studies;
mod subcircuit;
mod synapse;
mod tables;
mod training;
mod translation;
mod verilog_a;

use std::{
    fs,
    path::{Path, PathBuf},
    process::{Command, Output},
};

use serde_json::Value;

/// NOT: the smallest task that has to be learnt.
const NOT: &str = "a,y\n0,1\n1,0\n";

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// An empty folder that commands run in.
struct Desk(tempfile::TempDir);

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn with(name: &str, contents: &str) -> Self {
        let desk = Self::new();
        desk.write(name, contents);
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: &str) {
        fs::write(self.path(name), contents).unwrap();
    }

    #[track_caller]
    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).expect(name)
    }

    fn copy_in(&self, from: &Path, name: &str) {
        assert!(Command::new("cp").arg("-R").arg(from).arg(self.path(name)).status().unwrap().success());
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_memspike"));
        command.current_dir(self.0.path()).args(line.split_whitespace());
        command
    }

    /// A line for `sh`, with `memspike` on the path.
    fn shell(&self, line: &str) -> Output {
        let programs = Path::new(env!("CARGO_BIN_EXE_memspike")).parent().unwrap();
        let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
        Command::new("sh").args(["-c", line]).env("PATH", path).current_dir(self.0.path()).output().unwrap()
    }

    #[track_caller]
    fn run(&self, line: &str) -> String {
        let output = self.command(line).output().unwrap();
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --json"))).unwrap()
    }

    /// Gives the standard error of a command that works.
    #[track_caller]
    fn notes(&self, line: &str) -> String {
        self.fails(line, 0)
    }

    /// Gives the message.
    #[track_caller]
    fn fails(&self, line: &str, code: i32) -> String {
        let output =
            assert_cmd::Command::from_std(self.command(line)).assert().code(code).get_output().clone();
        String::from_utf8(output.stderr).unwrap()
    }

    /// Runs `NAME.cir` in plain ngspice, into `NAME.raw`.
    #[track_caller]
    fn ngspice(&self, name: &str) -> memspike_sim::Plot {
        let output = self.shell(&format!("OMP_THREAD_LIMIT=1 ngspice -b -r {name}.raw {name}.cir"));
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        memspike_sim::raw::read(&self.path(&format!("{name}.raw"))).unwrap().remove(0)
    }
}

#[track_caller]
fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[track_caller]
fn column(rows: &Value, field: &str) -> Vec<f64> {
    rows.as_array().unwrap().iter().map(|row| number(&row[field])).collect()
}
