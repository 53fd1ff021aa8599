//! Studies through stand-ins for Slurm's commands. `scripts/checks/slurm.sh` tries the real ones.

use std::fs;

use serde_json::Value;

use crate::Desk;

const SWEEP: &str = "sweep and --engine twin --seeds 1..6 --out sweep";

/// With --wait it runs each task at once, and otherwise none. It prints what sbatch does.
const SBATCH: &str = r#"#!/bin/sh
echo "$@" >> ../sbatch.log
id=42
for word; do
    case $word in
    --array=*) range=${word#*=}; range=${range%\%*} ;;
    --wait) wait=1 ;;
    --quiet|--qui) quiet=1 ;;
    --clusters=*) id="42;${word#*=}" ;;
    --partition=none) echo "invalid partition" >&2; exit 1 ;;
    -*) ;;
    *) break ;;
    esac
    shift
done
[ "$quiet" ] || echo "$id"
[ "$wait" ] || exit 0
for task in $(seq "${range%-*}" "${range#*-}"); do SLURM_ARRAY_TASK_ID=$task sh "$@" || exit 1; done
"#;

fn cluster() -> Desk {
    let desk = Desk::with("sbatch", SBATCH);
    desk.write("squeue", "#!/bin/sh\necho \"$@\" > squeue.log\ncat queue\n");
    desk.write("queue", "");
    assert!(desk.shell("chmod +x sbatch squeue").status.success());
    desk
}

/// Gives the result, and the last call of sbatch.
#[track_caller]
fn submit(desk: &Desk, line: &str) -> (Value, String) {
    let output = desk.shell(&format!("PATH=$PWD:$PATH memspike {line} --slurm --json"));
    assert!(output.status.success(), "{output:?}");
    (
        serde_json::from_slice(&output.stdout).unwrap(),
        desk.read("sbatch.log").lines().last().unwrap().to_owned(),
    )
}

#[test]
fn a_sweep_gives_the_local_table_and_submits_what_is_missing_with_its_earlier_options() {
    let desk = cluster();
    desk.run(&SWEEP.replace("--out sweep", "--out local"));
    let first = format!("{SWEEP} --sbatch=--time=5 --sbatch=-pshort --sbatch=--begin=now --throttle 2");
    assert!(submit(&desk, &first).1.contains("--array=0-5%2 --wait --time=5 -pshort --begin=now job.sh"));
    let again = |flags: &str| {
        fs::remove_file(desk.path("sweep/results/4.json")).unwrap();
        let refused = desk.shell("PATH=$PWD:$PATH memspike collect sweep --slurm --sbatch=--partition=none");
        assert!(
            String::from_utf8_lossy(&refused.stderr).contains("did not take the jobs: invalid partition")
        );
        submit(&desk, &format!("collect sweep {flags}")).1
    };
    assert!(again("").contains("--array=4%2 --wait --time=5 -pshort job.sh"));
    assert!(again("--sbatch=--time=9 --throttle 0").contains("--array=4 --wait -pshort --time=9 job.sh"));
    assert!(again("--forget-sbatch").contains("--wait job.sh"));
    assert_eq!(desk.read("sweep/results.csv"), desk.read("local/results.csv"));
}

#[test]
fn queued_jobs_are_not_submitted_again_and_the_id_is_clean() {
    let desk = cluster();
    let (result, _) = submit(&desk, &format!("{SWEEP} --detach --sbatch=--quiet --sbatch=--clusters=east"));
    assert_eq!((result["slurm_job"].as_str(), result["cluster"].as_str()), (Some("42"), Some("east")));
    let folder = desk.path("sweep").canonicalize().unwrap();
    desk.write(
        "queue",
        &format!("CLUSTER: east\n1 {0}\n2 {0}\n3 /another/study\nN/A {0}\n", folder.display()),
    );
    let (result, call) = submit(&desk, "collect sweep --detach --sbatch=--qui");
    assert!(call.contains("--array=0,3-5 ") && result["queued"] == 2 && result["submitted"] == 4, "{call}");
    assert!(desk.read("squeue.log").contains("--clusters=east"));
}

#[test]
fn a_task_opens_only_its_own_results() {
    let desk = cluster();
    submit(&desk, &format!("{SWEEP} --detach"));
    // Opening a pipe that nobody writes to would never return.
    assert!(
        desk.shell("mkdir sweep/results; mkfifo sweep/results/1.json; timeout 200 memspike job sweep 4")
            .status
            .success()
    );
    assert!(desk.read("sweep/results/4.json").contains("accuracy"));
}
