"""The package, on the real ngspice."""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import memspike
import numpy as np
import pytest
from sklearn.datasets import load_iris
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

ROOT = Path(__file__).resolve().parents[2]
SIDES = ["exc", "inh"]
CASES = ROOT / "tests/fixtures/cases"


def descendants(parent=None):
    children = Path(f"/proc/{parent or os.getpid()}/task").glob("*/children")
    direct = [int(child) for file in children for child in file.read_text().split()]
    return direct + [pid for child in direct for pid in descendants(child)]


def test_the_rate_curve_follows_the_equation_and_the_settings():
    curve = memspike.characterize_neuron(np.array([1e-6, 5e-6]))
    assert curve.engine == "ngspice"
    np.testing.assert_allclose(curve.rate, curve.model_rate, rtol=0.05)
    assert (
        memspike.characterize_neuron([1e-6], settings={"neuron.c_m": 300e-15}).rate[0] < 0.9 * curve.rate[0]
    )


def test_a_netlist_runs_and_its_waveforms_are_arrays(tmp_path):
    (tmp_path / "-memristor é.cir").write_text(memspike.netlist("memristor"))
    memspike.schematic("memristor", tmp_path / "drawn.asc")
    written, drawn = (
        memspike.simulate(tmp_path / name).plots[0] for name in ("-memristor é.cir", "drawn.asc")
    )
    assert drawn["TIME"][-1] == pytest.approx(written["time"][-1])
    with pytest.warns(memspike.Note, match="odd power"):
        assert memspike.simulate(CASES / "decks/cube.cir").plots[0]["V(out)"][-1] == pytest.approx(-3.375)


def test_steps_and_complex_values_are_read(tmp_path):
    deck = "rc\nV1 in 0 AC 1\nR1 in out {r}\nC1 out 0 1u\n.step param r list 1k 2k\n.ac dec 5 10 1k\n.end\n"
    (tmp_path / "rc.cir").write_text(deck)
    plots = memspike.simulate(tmp_path / "rc.cir", dialect="ltspice").plots
    for plot, ohms in zip(plots, [1e3, 2e3], strict=True):
        np.testing.assert_allclose(
            plot["out"], 1 / (1 + 2j * np.pi * plot["frequency"] * ohms * 1e-6), rtol=1e-6
        )


def test_arrays_are_fitted_as_their_file_is():
    file = CASES / "iv/two-rates.csv"
    time, voltage, current = np.loadtxt(file, delimiter=",", skiprows=1, unpack=True)
    fitted = memspike.fit(time=time, voltage=voltage, current=current)
    assert fitted.parameters == memspike.fit(file).parameters
    assert fitted.parameters["r_on"] == pytest.approx(4e3, rel=0.03)


def test_a_run_from_the_twin_holds_in_ngspice_and_its_folder_goes_with_it():
    run = memspike.train("xor", engine="twin", seed=3)
    assert run.solved and run.mse.shape == (run.epochs, 2)
    assert [layer.shape for layer in run.weights] == [(5, 6), (3, 5)]
    checked = memspike.evaluate(run, [[0, 1], [1, 1]])
    assert (checked.engine, checked.accuracy, checked.predictions.tolist()) == ("spice", None, [1, 0])
    assert "v(good2)" in memspike.netlist("network", run=run, pattern="011").lower()
    folder = run.folder
    del run
    assert not folder.exists()


def test_the_classifier_works_in_cross_validation_and_in_a_pipeline():
    rows, numbers = load_iris(return_X_y=True)
    names = np.array(["zebra", "ant", "moth"])[numbers]
    classifier = memspike.Classifier(engine="twin", seed=3)
    assert cross_val_score(classifier, rows, names, cv=3).mean() > 0.88
    pipeline = make_pipeline(StandardScaler(), classifier).fit(rows[::2], names[::2])
    assert pipeline.score(rows[1::2], names[1::2]) > 0.88
    assert (pickle.loads(pickle.dumps(pipeline)).predict(rows) == pipeline.predict(rows)).all()


def test_the_classifier_learns_a_truth_table_from_the_seed_in_its_settings():
    rows, labels = [[0, 0], [0, 1], [1, 0], [1, 1]], [0, 1, 1, 0]
    first, second = (
        memspike.Classifier(engine="twin", settings={"train.seed": seed}).fit(rows, labels) for seed in (2, 3)
    )
    assert list(first.predict(rows)) == labels
    assert (first.weights_[0] != second.weights_[0]).any()


def test_many_classes_keep_their_order():
    labels = np.repeat(np.arange(12), 8)
    assert (
        memspike.Classifier(engine="twin").fit(np.eye(12)[labels], labels).score(np.eye(12), np.arange(12))
        == 1
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: memspike.train("xro"), "it is no task"),
        (lambda: memspike.train("xor", settings={"neuron.cm": 1}), "neuron.c_m"),
        (lambda: memspike.train("xor", epoks=1), "--epoks"),
        (lambda: memspike.train(([[0], [np.nan]], [0, 1])), "finite"),
        (lambda: memspike.train(([[0], [1]], ["a", "b"])), "the labels"),
        (lambda: memspike.read_raw("absent.raw"), "absent.raw"),
        (lambda: memspike.fit(voltage=[1, 2], current=[1]), "one length"),
        (lambda: memspike.Session("xor", engine="twin").present([1, 0, 1, 0, 1, 0]), "in amperes"),
        (lambda: memspike.Session("xor", engine="twin").pulse(0, [[0.1]]), "5 rows of 6"),
        (lambda: memspike.Session("xor", engine="twin").pulse(2, [[0.1]]), "give 0 to 1"),
    ],
)
def test_bad_input_raises_the_commands_message(call, message):
    with pytest.raises(memspike.InputError, match=message):
        call()


@pytest.mark.filterwarnings("error")
def test_a_session_opens_on_silent_weights_without_a_warning():
    with pytest.raises(memspike.Note, match="DEAD"):
        memspike.train("xor", engine="twin", epochs=0)
    with memspike.Session("xor", engine="twin") as session:
        assert not session.evaluate().solved


def test_a_session_starts_where_train_does_and_pulses_move_only_their_weights(tmp_path):
    start = memspike.train("xor", engine="twin", seed=4, epochs=0)
    with memspike.Session("xor", engine="twin", seed=4) as session:
        np.testing.assert_array_equal(session.weights[0], start.weights[0])
        np.testing.assert_array_equal(session.evaluate().probabilities, start.evaluation.probabilities)
        changes = np.zeros((5, 6))
        changes[1, 2] = 0.1
        assert session.pulse(0, changes)["pulses"] == 2
        np.testing.assert_allclose(session.weights[0] - start.weights[0], changes, atol=0.01)
        session.save_weights(tmp_path / "weights.csv")
        copy = memspike.train("xor", engine="twin", epochs=0, weights=tmp_path / "weights.csv")
        np.testing.assert_allclose(copy.weights[0], session.weights[0], atol=1e-6)
    with pytest.raises(memspike.InputError, match="closed"):
        session.present("011")


def test_a_session_takes_spike_times():
    times = np.array([50e-9, 200e-9, 260e-9])
    with memspike.Session("xor", engine="twin", settings={"train.rule": "stdp"}) as session:
        spikes = session.present_spikes([times, [], [], [400e-9]]).inputs.spikes
        assert [len(train) for train in spikes] == [3, 0, 0, 1]
        assert np.all((times < spikes[0]) & (spikes[0] < times + 25e-9))
        with pytest.raises(memspike.InputError, match="times that rise"):
            session.present_spikes([times[::-1], [], [], []])


def test_an_ordinary_networks_examples_have_their_answers():
    with memspike.Session("and", engine="twin", settings={"train.rule": "dfa"}) as session:
        assert sorted(example.label for example in session.examples(0)) == [0, 0, 0, 1]


def test_a_run_leaves_as_a_plan_and_as_nir_and_any_command_runs(tmp_path):
    run = memspike.train("and", engine="twin", seed=3)
    plan = memspike.program(run, settings={"write_path.enabled": True})
    is_first = (plan["layer"] == 1) & (plan["neuron"] == 0) & (plan["input"] == 0)
    raising, lowering = (plan["target_state"][is_first & (plan["side"] == side)][0] for side in SIDES)
    assert raising - lowering == pytest.approx(run.weights[0][0, 0], abs=1e-3)

    memspike.export(run, tmp_path / "and.nir")
    back = memspike.train("and", weights=tmp_path / "and.nir", epochs=0, engine="twin")
    np.testing.assert_allclose(back.weights[0], run.weights[0])

    grid = ["train.rate=0.1,0.2", "train.floor=0.1,0.2"]
    study = memspike.command("sweep", "and", engine="twin", seeds=1, grid=grid, out=tmp_path / "s")
    assert len(study["groups"]) == 4
    with pytest.raises(memspike.InputError, match="only sky130 can be drawn"):
        memspike.layout(run, tmp_path / "chip")


def test_the_linear_baseline_is_scikit_learns():
    rows, labels = load_iris(return_X_y=True)
    rows = rows[:, :2]
    settings = {"train.test_fraction": 0, "train.search": False}
    ours = memspike.train((rows, labels), engine="twin", epochs=10, settings=settings).details["baselines"]
    theirs = make_pipeline(StandardScaler(), LogisticRegression()).fit(rows, labels).score(rows, labels)
    assert ours["linear_model"] == pytest.approx(theirs)


def test_a_session_in_ngspice_frees_the_gil_and_outlives_its_workers():
    run = memspike.train("xor", engine="twin", seed=3)
    with memspike.Session(run=run) as session:
        assert session.present("010").layers[-1].probability < 0.5
        workers, responses = descendants(), []
        assert workers
        thread = threading.Thread(target=lambda: responses.append(session.present("011")))
        thread.start()
        for worker in workers:
            os.kill(worker, signal.SIGSEGV)
        turns = 0
        while thread.is_alive():
            time.sleep(0.001)
            turns += 1
        assert turns > 10 and responses[0].layers[-1].probability > 0.5
        assert responses[0].inputs.counts.astype(bool).tolist() == [False, True, True, False, False, True]


@pytest.mark.parametrize(
    "work",
    ["memspike.train('xor', epochs=10_000, settings={'train.rate': 1e-3})", "while True: session.evaluate()"],
)
def test_ctrl_c_raises_and_leaves_the_interpreter_working(work):
    program = f"""
import memspike
session = memspike.Session("xor", settings={{"presentation.window": "100n"}})
print(flush=True)
try:
    {work}
except KeyboardInterrupt:
    print(session.weights[0].shape)
"""
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE, text=True) as child:
        child.stdout.readline()
        while len(descendants(child.pid)) < 2:
            time.sleep(0.05)
        started = descendants(child.pid)
        child.send_signal(signal.SIGINT)
        assert child.communicate(timeout=120)[0] == "(5, 6)\n"

    def is_alive(pid):
        try:
            return ") Z " not in Path(f"/proc/{pid}/stat").read_text()
        except OSError:
            return False

    deadline = time.monotonic() + 30
    while any(map(is_alive, started)):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_the_same_settings_give_the_commands_deck_and_notes():
    synapse = Path(__file__).resolve().parents[2] / "models/mirror_synapse.sub"
    for settings, flags in [
        ({"memristor.model": "vteam"}, {}),
        ({"neuron.v_leak": 0.45}, {"synapse": synapse}),
    ]:
        words = [f"--set={key}={value}" for key, value in settings.items()]
        words += [f"--{key}={value}" for key, value in flags.items()]
        command = subprocess.run(
            [sys.executable, "-m", "memspike", "netlist", "network", *words],
            capture_output=True,
            text=True,
            check=True,
        )
        with pytest.warns(memspike.Note) as notes:
            assert memspike.netlist("network", settings=settings, **flags) == command.stdout
        assert "".join(f"note: {note.message}\n" for note in notes) == command.stderr


def test_text_that_looks_like_an_event_stays_text(tmp_path):
    with pytest.raises(memspike.InputError, match="a\nnote: b\nerror: c"):
        memspike.netlist("neuron", config=tmp_path / "a\nnote: b\nerror: c.toml")


def test_the_package_carries_the_command():
    command = [sys.executable, "-m", "memspike", "train"]
    refused = subprocess.run([*command, "xro"], capture_output=True, text=True)
    assert refused.returncode == 2 and "it is no task" in refused.stderr
    assert "ngspice-" in subprocess.check_output([sys.executable, "-m", "memspike", "doctor"], text=True)
