import json
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from slopewise import InputError
from slopewise.studies.runs import Run, store, stored_seed, stored_solves
from tests.studies.runs.models import CHUNK, ROOT, estimate, margin, refuse

IDENTITY = {"study": "abc", "seed": 1, "options": {"samples": 100, "circle": (1.0, 2.0, 3.0)}}
posix = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals and limits")


def solve(out, function=margin, identity=IDENTITY, workers=2, levels=6):
    with Run(workers=workers, out=out, identity=identity) as run:
        return estimate(run.wrap(function, chunk=(1, CHUNK)), levels), run


def start(out, workers=2, seconds=0.004, **options):
    command = [
        sys.executable,
        "-m",
        "tests.studies.runs.models",
        str(out),
        str(workers),
        str(seconds),
    ]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, cwd=ROOT, text=True, **pipes, **options)


def test_a_run_resumes_on_other_workers(tmp_path):
    solve(tmp_path, levels=2)
    answer, run = solve(tmp_path, workers=3)
    assert (answer, run.reused, run.solved) == (estimate(margin), 200, 400)
    assert not run.warnings
    assert solve(tmp_path, refuse)[0] == answer
    assert stored_seed(tmp_path) == 1
    assert stored_seed(tmp_path / "new") is None
    assert [path.name for path in tmp_path.iterdir()] == ["solves.sqlite"]


@pytest.mark.parametrize(("shift", "warnings"), [(2e-4, 0), (0.02, 1)])
def test_resuming_with_a_changed_model_warns_once(tmp_path, shift, warnings):
    solve(tmp_path, levels=2)
    _, run = solve(tmp_path, lambda u: margin(u) + shift)
    assert len(run.warnings) == warnings
    assert all("differs by 0.02" in warning for warning in run.warnings)
    assert len(stored_solves(tmp_path)[0]) == 600


def test_a_store_of_two_models_warns_whenever_it_is_opened(tmp_path):
    solve(tmp_path, levels=2)
    answer, mixing = solve(tmp_path, lambda u: margin(u) + 0.02)
    again, reopened = solve(tmp_path, refuse)
    assert (again, reopened.solved) == (answer, 0)
    assert len(reopened.warnings) == 1
    assert reopened.warnings == mixing.warnings


def test_names_keep_functions_apart_and_odd_values_survive(tmp_path):
    u, odd = np.zeros((2, 1)), np.array([[np.inf, np.nan, -0.0]] * 2)
    for first, second in ((margin, lambda u: odd[: len(u)]), (refuse, refuse)):
        with Run(out=tmp_path) as run:
            assert np.array_equal(run.wrap(first, "a")(u), margin(u))
            assert run.wrap(second, "b")(u).tobytes() == odd.tobytes()
    assert stored_solves(tmp_path, "b")[1].shape == (2, 3)
    with pytest.raises(InputError, match="a, b"):
        stored_solves(tmp_path)


def test_stored_samples_replay(tmp_path):
    solve(tmp_path)
    u, outputs = stored_solves(tmp_path)
    assert u.shape == (600, 3)
    assert np.array_equal(margin(u), outputs)


def test_of_large_inputs_only_failures_are_kept_up_to_a_cap(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "LARGE_INPUT_BYTES", 20 * 500 * 8)
    for seed in (1, 2):
        with Run(out=tmp_path) as run:
            run.wrap(margin)(np.random.default_rng(seed).standard_normal((1000, 500)))
    u, outputs = stored_solves(tmp_path)
    assert len(u) == 20
    assert (outputs[:, 0] < 0).all()
    assert np.array_equal(margin(u), outputs)


def test_a_format_1_store_still_resumes(tmp_path):
    shutil.copy(Path(__file__).with_name("format-1.sqlite"), tmp_path / "solves.sqlite")
    u = np.arange(12.0).reshape(4, 3) / 4
    with Run(out=tmp_path, identity=IDENTITY) as run:
        assert np.array_equal(run.wrap(refuse, "slope")(u), margin(u))
    assert np.array_equal(stored_solves(tmp_path)[0], u)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seed": 2}, "its seed is 1, and this one's is 2"),
        ({"study": "xyz"}, "its study is abc"),
        ({"options": {"samples": 100}}, "its options.circle is .* not given"),
    ],
)
def test_another_runs_store_is_refused_and_untouched(tmp_path, change, message):
    solve(tmp_path)
    before = (tmp_path / "solves.sqlite").read_bytes()
    with pytest.raises(InputError, match=message):
        solve(tmp_path, identity=IDENTITY | change)
    assert (tmp_path / "solves.sqlite").read_bytes() == before


def test_a_run_that_solved_nothing_does_not_claim_the_folder(tmp_path):
    solve(tmp_path, levels=0)
    assert solve(tmp_path, identity={"seed": 2})[1].solved == 600


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: content[: len(content) // 2],
        lambda content: content[:-100],
        lambda content: b"not a database" * 100,
        lambda content: content[:8192] + bytes(4096) + content[12288:],
        lambda content: content[:-20] + bytes([content[-20] ^ 1]) + content[-19:],
    ],
)
def test_a_damaged_store_is_refused_and_untouched(tmp_path, damage):
    solve(tmp_path)
    path = tmp_path / "solves.sqlite"
    path.write_bytes(damaged := damage(path.read_bytes()))
    with pytest.raises(InputError, match="damaged"):
        solve(tmp_path)
    assert path.read_bytes() == damaged


def test_random_damage_never_changes_the_answer(tmp_path):
    answer, _ = solve(tmp_path, levels=1)
    path, random, refused = tmp_path / "solves.sqlite", np.random.default_rng(1), 0
    intact = np.frombuffer(path.read_bytes(), np.uint8)
    for _ in range(100):
        content = intact.copy()
        content[random.choice(np.flatnonzero(intact))] ^= 1 << int(random.integers(8))
        path.write_bytes(content.tobytes())
        try:
            assert solve(tmp_path, levels=1)[0] == answer
        except InputError:
            refused += 1
    assert refused > 50


@pytest.mark.parametrize(
    ("pragma", "message"), [("user_version = 2", "format 2"), ("application_id = 0", "not a")]
)
def test_a_newer_or_foreign_database_is_refused(tmp_path, pragma, message):
    solve(tmp_path)
    with closing(sqlite3.connect(tmp_path / "solves.sqlite")) as connection:
        connection.execute(f"PRAGMA {pragma}")
    with pytest.raises(InputError, match=message):
        solve(tmp_path)


def test_a_folder_that_cannot_be_written_is_refused(tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "solves.sqlite").mkdir()
    for out in (tmp_path / "file", tmp_path / "file" / "below", tmp_path):
        with pytest.raises(InputError, match="cannot be"):
            solve(out, refuse)


def test_a_second_run_in_the_folder_is_refused(tmp_path):
    with Run(out=tmp_path, identity=IDENTITY) as run:
        with pytest.raises(InputError, match="Another run"):
            solve(tmp_path)
        assert "Another run" in start(tmp_path).communicate()[1]
        estimate(run.wrap(margin))
    assert solve(tmp_path)[1].reused == 600


@posix
def test_a_full_disk_loses_nothing(tmp_path):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    assert "disk is full" in start(tmp_path, preexec_fn=limit).communicate()[1]
    answer, run = solve(tmp_path, identity={"seed": 1})
    assert answer == estimate(margin)
    assert 0 < run.reused < 600


@posix
def test_ctrl_c_stops_promptly_though_a_chunk_is_slow(tmp_path):
    with start(
        tmp_path, seconds=60, preexec_fn=lambda: signal.signal(2, signal.SIG_DFL)
    ) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert "KeyboardInterrupt" in process.communicate(timeout=20)[1]


def test_ctrl_c_keeps_the_finished_chunks(tmp_path):
    class Interrupt:
        def advance(self, count):
            if run.solved == count:
                raise KeyboardInterrupt

    started = []
    with Run(2, out=tmp_path, progress=Interrupt()) as run, pytest.raises(KeyboardInterrupt):
        estimate(run.wrap(lambda u: started.append(len(u)) or margin(u), chunk=(1, CHUNK)))
    assert len(stored_solves(tmp_path)[0]) == sum(started) < 100


@pytest.mark.parametrize("kills", [3, pytest.param(20, marks=pytest.mark.slow)])
def test_killed_runs_resume_and_repeat_only_the_chunks_in_flight(tmp_path, kills):
    random = np.random.default_rng(kills)
    for trial in range(kills):
        out, workers = tmp_path / str(trial), int(random.integers(1, 4))
        with start(out, workers) as process:
            lines = [process.stdout.readline() for _ in range(random.integers(1, 60))]
            time.sleep(random.uniform(0, 0.004))
            process.kill()
            begun = sum(int(line) for line in [*lines, *process.stdout] if line.strip().isdigit())
        answer, run = solve(out, identity={"seed": 1}, workers=int(random.integers(1, 4)))
        assert json.dumps(answer) == json.dumps(estimate(margin))
        assert 0 <= begun - run.reused <= 2 * workers * CHUNK
