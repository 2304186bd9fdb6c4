import csv
import os
import signal
import subprocess
import time
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import pytest
from builds import COMMAND, PAIR, allpass, allpass_json, write
from distributed import LocalCluster

from allpass.cli import sweep


class Counting(Executor):
    """Runs each task at once, and can be told to fail at one."""

    def __init__(self, fail_at=None, error=None):
        self.tasks, self.fail_at, self.error = 0, fail_at, error

    def submit(self, function, /, *arguments):
        self.tasks += 1
        if self.tasks == self.fail_at:
            raise self.error
        future = Future()
        future.set_result(function(*arguments))
        return future


@pytest.fixture
def spec(tmp_path):
    return write(tmp_path / "spec.toml")


def rows_in(folder):
    with (folder / "sweep.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def test_the_command_writes_a_table_a_csv_and_a_plot(spec, tmp_path):
    printed = allpass("sweep", spec, "--coefficient-bits", "1:8", "-o", tmp_path / "out").stdout
    rows = rows_in(tmp_path / "out")
    assert [int(row["coefficient_bits"]) for row in rows] == list(range(1, 9))
    errors = [float(row["error"]) for row in rows]
    assert errors == sorted(errors, reverse=True)
    for row in rows:
        assert float(row["error"]) <= float(row["rounded_error"]) and float(row["max_pole_radius"]) < 1
        assert (row["passed"] == "true") == (float(row["attenuation_db"]) >= 30) == (row["reason"] == "")
        assert int(row["multipliers"]) <= 6
    assert "attenuation_db" in rows[0]["reason"] and rows[0]["reason"] in printed
    (cheapest,) = (row for row in rows if row["cheapest"] == "true")
    costs = [
        int(row["adders"]) + int(row["multipliers"]) for row in (cheapest, *rows) if row["passed"] == "true"
    ]
    assert costs[0] == min(costs)
    assert f"cheapest passing point: coefficient_bits = {cheapest['coefficient_bits']}" in printed
    assert (tmp_path / "out" / "sweep.png").read_bytes().startswith(b"\x89PNG")


def test_every_axis_and_points_that_fail(spec, tmp_path):
    with ThreadPoolExecutor(1) as threads:
        axes = {"order": [1, 3], "degree": [0, 1], "data_bits": [8, 12], "tune_bits": [6]}
        result = sweep(spec, tmp_path, **axes, executor=threads)
    rows = {(row["order"], row["degree"], row["data_bits"]): row for row in result.rows}
    assert len(rows) == len(rows_in(tmp_path)) == 8
    assert "degree = 0" in rows[3, 0, 8]["reason"] and "error" not in rows[3, 0, 8]
    assert not rows[1, 1, 8]["passed"] and rows[1, 1, 8]["error"] > rows[3, 1, 8]["error"]
    assert rows[3, 1, 12]["state_bits"] == rows[3, 1, 8]["state_bits"] + 4
    assert result.cheapest is rows[3, 1, 8] and result.cheapest["tune_step"] == 2**-4


def test_a_sweep_resumes_but_never_with_another_spec(spec, tmp_path):
    def run(executor):
        return sweep(spec, tmp_path, coefficient_bits=range(4, 9), executor=executor).rows

    with pytest.raises(KeyboardInterrupt):
        run(Counting(4, KeyboardInterrupt()))
    assert len(rows_in(tmp_path)) == 2
    resumed = run(executor := Counting())
    assert executor.tasks == 3
    write(spec, PAIR.replace("16800", "15000"))
    assert run(executor := Counting())[-1]["error"] > resumed[-1]["error"] and executor.tasks == 6
    assert (
        sweep(write(spec), tmp_path / "fresh", coefficient_bits=range(4, 9), executor=Counting()).rows
        == resumed
    )


def test_a_lost_worker_is_a_row_and_is_tried_again(spec, tmp_path):
    rows = sweep(spec, tmp_path, coefficient_bits=[7, 8], executor=Counting(2, OSError("worker lost"))).rows
    assert [row.get("reason") for row in rows] == ["OSError: worker lost", None]
    rows = sweep(spec, tmp_path, coefficient_bits=[7, 8], executor=(executor := Counting())).rows
    assert executor.tasks == 1 and all(row["passed"] for row in rows)


def test_ctrl_c_keeps_the_finished_points(spec, tmp_path):
    axes = ["--coefficient-bits", "1:40", "--data-bits", "4:32", "--jobs", "1"]
    command = [*COMMAND, "sweep", spec, *axes, "-o", tmp_path]
    # A shell's background job inherits an ignored SIGINT, which Python would then leave ignored.
    default = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=default) as process:
        while len(list(tmp_path.glob("sweep-points/point-*"))) < 2 and process.poll() is None:
            time.sleep(0.1)
        os.kill(process.pid, signal.SIGINT)
        try:
            errors = process.communicate(timeout=120)[1]
        finally:
            process.kill()
    assert process.returncode == 130 and "the same command resumes" in errors and "Traceback" not in errors
    assert 1 <= len(rows_in(tmp_path)) < 40 * 29


def test_on_a_dask_cluster(spec, tmp_path):
    options = {
        "n_workers": 1,
        "threads_per_worker": 1,
        "processes": False,
        "dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(host="127.0.0.1", protocol="tcp://", scheduler_port=0, **options) as cluster:
        arguments = ["--coefficient-bits", "5,7", "--scheduler", cluster.scheduler_address]
        result = allpass_json("sweep", spec, *arguments, "-o", tmp_path / "dask")
        assert cluster.workers[0].state.executed_count == 3
    assert result["rows"] == list(sweep(spec, tmp_path, coefficient_bits=[5, 7], executor=Counting()).rows)


def test_a_target_adds_real_resources(tmp_path):
    spec = write(
        tmp_path / "spec.toml", '[filter]\nkind = "pair"\npassband = 0.2\nstopband = 0.8\norder = 2\n'
    )
    (row,) = sweep(spec, tmp_path, data_bits=[6], target="ecp5-25k", executor=Counting()).rows
    assert row["luts"] > 0 and row["fmax_mhz"] > 10 and row["dsps"] == 0
    assert rows_in(tmp_path)[0]["luts"] == str(row["luts"])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "nothing to sweep"),
        (["--coefficient-bits", "16:8"], "FROM:TO"),
        (["--coefficient-bits", "eight"], "FROM:TO"),
        (["--coefficient-bits", "50:60"], "coefficient_bits = 50"),
        (["--order", "1:200", "--data-bits", "1:200"], "limit is 10,000"),
        (["--order", "3", "--target", "ecp6"], "ecp5-25k"),
    ],
    ids=str,
)
def test_mistakes(spec, tmp_path, arguments, words):
    assert words in allpass("sweep", spec, *arguments, "-o", tmp_path / "out", status=2).stderr
    assert not (tmp_path / "out").exists()
