//! Kills, full disks and other accidents.
#![cfg(target_os = "linux")]

use std::{
    fs,
    process::{Child, Command, Stdio},
    thread::sleep,
    time::{Duration, Instant},
};

use memspike_sim::{Job, Simulator};

use crate::{Desk, NOT};

const TRAIN: &str = "train not.csv --layers 2 --epochs 3 --set presentation.window=200n --resume --out";

fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    let started = Instant::now();
    while !holds() {
        assert!(started.elapsed() < Duration::from_secs(120), "waited in vain until {what}");
        sleep(Duration::from_millis(5));
    }
}

/// The live workers whose private folders are under this desk.
fn workers(desk: &Desk) -> Vec<String> {
    let is_ours = |pid: &String| {
        fs::read_link(format!("/proc/{pid}/cwd")).is_ok_and(|folder| folder.starts_with(desk.path("tmp")))
    };
    fs::read_dir("/proc")
        .unwrap()
        .flatten()
        .map(|entry| entry.file_name().to_string_lossy().into_owned())
        .filter(is_ours)
        .collect()
}

/// Starts training, and returns once `epochs` are stored and a worker is running.
fn start(desk: &Desk, out: &str, epochs: usize) -> Child {
    fs::create_dir_all(desk.path("tmp")).unwrap();
    let mut command = desk.command(&format!("{TRAIN} {out}"));
    let child = command
        .env("TMPDIR", desk.path("tmp"))
        .env("MEMSPIKE_STALL_SECONDS", "3")
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    let stored = || {
        fs::read_to_string(desk.path(&format!("{out}/history.csv")))
            .is_ok_and(|text| text.lines().count() > epochs)
    };
    wait_until("it trains", || stored() && !workers(desk).is_empty());
    child
}

fn signal(name: &str, pid: &str) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{name} {pid}")]).status().unwrap().success());
}

#[test]
fn every_accident_ends_in_the_unbroken_checkpoint_with_nothing_left_behind() {
    let desk = Desk::with("not.csv", NOT);
    desk.run(&format!("{TRAIN} unbroken"));
    for (name, hits_worker, epochs) in
        [("KILL", false, 0), ("TERM", false, 1), ("KILL", true, 1), ("STOP", true, 0)]
    {
        let out = &format!("{name}{hits_worker}");
        let mut child = start(&desk, out, epochs);
        signal(name, &if hits_worker { workers(&desk).remove(0) } else { child.id().to_string() });
        assert_eq!(child.wait().unwrap().success(), hits_worker, "{out}");
        wait_until("the workers are gone", || workers(&desk).is_empty());
        desk.run(&format!("{TRAIN} {out}"));
        assert_eq!(
            desk.read(&format!("{out}/checkpoint.json")),
            desk.read("unbroken/checkpoint.json"),
            "{out}"
        );
    }
    assert_eq!(fs::read_dir(desk.path("tmp")).unwrap().count(), 0);
}

#[test]
fn a_write_that_fails_keeps_the_last_checkpoint() {
    let desk = Desk::new();
    desk.run("train xor --engine twin --out unbroken");
    desk.run("train xor --engine twin --out run --epochs 2");
    let before = desk.read("run/checkpoint.json");
    let output = desk.shell("trap '' XFSZ; ulimit -f 1; memspike train xor --out run --resume --epochs 150");
    assert!(
        output.status.code() == Some(1)
            && String::from_utf8_lossy(&output.stderr).contains("the disk has room"),
        "{output:?}"
    );
    assert_eq!(desk.read("run/checkpoint.json"), before);
    desk.run("train xor --out run --resume --epochs 150");
    assert_eq!(desk.read("run/checkpoint.json"), desk.read("unbroken/checkpoint.json"));
}

#[test]
fn a_run_is_never_overwritten_unasked_or_written_by_two() {
    let desk = Desk::with("not.csv", NOT);
    desk.run(&format!("{} run", TRAIN.replace("--epochs 3", "--epochs 0")));
    let mut first = start(&desk, "run", 1);
    signal("STOP", &first.id().to_string());
    assert!(!desk.path("run/evaluation.json").exists(), "the results of no epochs are gone");
    assert!(desk.fails(&format!("{TRAIN} run"), 2).contains("another memspike command"));
    first.kill().unwrap();
    first.wait().unwrap();

    let before = desk.read("run/checkpoint.json");
    assert!(desk.fails("train xor --engine twin --out run", 2).contains("--resume"));
    assert!(desk.fails("train xor --engine twin --out .", 2).contains("other files"));
    assert!(desk.fails(&format!("{TRAIN} run --seed 2"), 2).contains("another value of train.seed"));
    assert!(desk.fails("train xor --out run --resume", 2).contains("another task"));
    assert_eq!(desk.read("run/checkpoint.json"), before);
    assert_eq!(desk.json("train xor --engine twin --out run --force")["engine"], "twin");
}

#[test]
fn ngspice_never_gets_the_users_locale() {
    // With a decimal comma in force, its C library would read 0.5 as 0.
    let desk = Desk::with("deck.cir", "t\nR1 a 0 1\n.control\nshell sh dump.sh\nquit\n.endc\n.end\n");
    desk.write("dump.sh", "env > seen\n");
    assert!(
        desk.command("run deck.cir --allow-control")
            .env("LC_ALL", "de_DE.UTF-8")
            .output()
            .unwrap()
            .status
            .success()
    );
    assert!(desk.read("seen").lines().any(|line| line == "LC_ALL=C"));
}

#[test]
fn a_program_can_name_its_worker() {
    let job = Job::new("t\nV1 a 0 2\nR1 a 0 1\n.tran 1n 2n\n");
    let run = |program: &str| Simulator::new(1).worker_program(program).transient(&job, 2e-9);
    assert_eq!(run(env!("CARGO_BIN_EXE_memspike")).unwrap().waveform("a").unwrap().last(), 2.0);
    assert!(run("no-such-program").is_err());
}

#[test]
fn a_users_spiceinit_changes_nothing_and_no_file_appears() {
    let command = "characterize neuron --currents 5u";
    let desk = Desk::with(".spiceinit", "option temp=120 gmin=1e-4\nshell touch ran\n");
    let output = desk
        .command(command)
        .envs([("HOME", desk.path("")), ("SPICE_USERINIT_DIR", desk.path(""))])
        .output()
        .unwrap();
    assert_eq!(String::from_utf8(output.stdout).unwrap(), Desk::new().run(command));
    assert!(output.stderr.is_empty());
    assert_eq!(fs::read_dir(desk.path("")).unwrap().count(), 1);
}

#[test]
fn without_libngspice_nothing_falls_back_and_the_cure_is_given() {
    let desk = Desk::new();
    assert!(desk.run("doctor").contains("ngspice-"));
    for command in ["doctor", "train xor"] {
        let output = desk.command(command).env("MEMSPIKE_LIBNGSPICE", "libc.so.6").output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(
            output.status.code() == Some(1)
                && message.contains("not ngspice")
                && message.contains("apt-get install"),
            "{message}"
        );
    }
    assert!(!desk.path("runs").exists());
}
