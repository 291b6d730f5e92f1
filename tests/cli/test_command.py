import datetime
import json
import re
import signal
import subprocess
import sys
from functools import partial

import pytest

from files import csv_rows
from newsvendor.catalog.registry import MODELS
from newsvendor.cli.main import main
from newsvendor.planning.example import bakery as example
from servers import wait_until

EXAMPLE = MODELS["newsvendor"].example


def command(*arguments, stdin=None):
    line = [sys.executable, "-m", "newsvendor", *map(str, arguments)]
    return subprocess.run(line, input=stdin, capture_output=True, text=True)


def test_solve_gives_the_same_json_as_the_service(http, tmp_path):
    path = tmp_path / "request.json"
    path.write_text(json.dumps(EXAMPLE))
    expected = http.post("/v1/newsvendor", json=EXAMPLE).json()
    assert json.loads(command("solve", "newsvendor", path).stdout) == expected
    assert json.loads(command("solve", "newsvendor", stdin=path.read_text()).stdout) == expected


def test_exit_codes_tell_a_failed_item_from_a_refusal():
    partly = command("solve", "newsvendor/batch", stdin=json.dumps({"items": [EXAMPLE, {}]}))
    assert (partly.returncode, json.loads(partly.stdout)["failed"]) == (1, 1)
    refused = command("solve", "newsvendor", stdin=json.dumps(EXAMPLE | {"cost": -1}))
    assert (refused.returncode, refused.stdout) == (2, "")
    assert "cost: Must be at least 0." in refused.stderr
    assert "missing.json" in command("solve", "newsvendor", "missing.json").stderr
    assert "Did you mean newsvendor?" in command("solve", "newsvender", stdin="{}").stderr


def test_tables_and_plans_go_from_file_to_file(tmp_path):
    items, orders = tmp_path / "items.csv", tmp_path / "orders.xlsx"
    assert command("template", "newsvendor", "-o", items).returncode == 0
    assert command("solve", "newsvendor", items, "-o", orders).returncode == 0
    assert csv_rows(command("solve", "newsvendor", orders).stdout)[0]["decision.quantity"] == "196"
    assert "overwrite an input" in command("solve", "newsvendor", items, "-o", items).stderr
    for name in ("sales", "items"):
        (tmp_path / f"{name}.csv").write_text(example.EXAMPLE[name])
    done = command("plan", tmp_path / "sales.csv", items, "--backtest", 5)
    assert [row["item"] for row in csv_rows(done.stdout)] == ["bun", "loaf"]
    assert "10 past orders" in done.stderr


def test_an_export_alone_gives_orders_and_says_what_was_read(tmp_path):
    sales, items = tmp_path / "sales.csv", tmp_path / "items.csv"
    sales.write_text(example.EXAMPLE["sales"].replace("units", "Stk.") + "Total,,9\n")
    items.write_text(example.EXAMPLE["items"])
    assert "set margin" in command("plan", sales).stderr
    done = command("plan", sales, "--margin", 0.6, "--columns", '{"item": "item"}')
    assert (done.returncode, len(csv_rows(done.stdout))) == (0, 2)
    units = sum(int(row["units"]) for row in csv_rows(example.EXAMPLE["sales"]))
    assert done.stderr.splitlines()[:3] == [
        f"Read sales: 57 rows, {units:,} units, by day from 2026-03-02 to 2026-03-29",
        "  Columns: date = date; item = item; units = Stk.",
        "  Rows left out: 1 total",
    ]
    assert command("plan", sales, "--periods", 2, items).returncode == 0


def test_an_output_keeps_its_permissions_and_its_link(tmp_path):
    private, link = tmp_path / "private.csv", tmp_path / "latest.csv"
    private.touch(0o600)
    link.symlink_to(private)
    assert main(["template", "newsvendor", "-o", str(link)]) == 0
    assert link.is_symlink()
    assert (private.stat().st_mode & 0o777, private.read_text()[:3]) == (0o600, "id,")


@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_help_loads_no_numerical_library(flag):
    line = [sys.executable, "-X", "importtime", "-m", "newsvendor", flag]
    loaded = subprocess.run(line, capture_output=True, text=True, check=True).stderr
    assert "argparse" in loaded
    assert not re.search("scipy|numpy", loaded)


@pytest.mark.parametrize(("age", "is_told"), [(0, False), (2, False), (9, True)])
def test_an_old_export_is_pointed_out_unless_today_is_given(tmp_path, capfd, age, is_told):
    today = datetime.date.today()
    rows = (f"{today - datetime.timedelta(age + back)},bun,9\n" for back in range(1, 30))
    (tmp_path / "sales.csv").write_text("date,item,units\n" + "".join(rows))
    command = ["plan", str(tmp_path / "sales.csv"), "--margin", "0.5", "--goods", "fresh"]
    assert main(command) == 0
    assert (
        f"9 days ago. Download a new one, or add --today {today}" in capfd.readouterr().err
    ) == is_told
    assert main([*command, "--today", str(today)]) == 0
    assert "is old" not in capfd.readouterr().err


@pytest.mark.parametrize("way", ["folder", "link out", "linked folder", "hard link", "changes"])
def test_no_input_is_overwritten_by_whatever_name(tmp_path, capsys, way):
    lake, other = tmp_path / "lake", tmp_path / "other"
    lake.mkdir()
    other.mkdir()
    output, more = (lake if way == "folder" else other) / "march.csv", []
    output.write_text(example.EXAMPLE["sales"])
    if way == "link out":
        (lake / "march.csv").symlink_to(output)
    elif way == "linked folder":
        (lake / "march").symlink_to(other)
        (other / "back").symlink_to(lake)
    elif way == "hard link":
        (lake / "march.csv").hardlink_to(output)
    elif way == "changes":
        more = ["--changes", str(output)]
    assert main(["plan", str(lake), "--margin", "0.5", "-o", str(output), *more]) == 2
    assert "overwrite an input" in capsys.readouterr().err
    assert output.read_text() == example.EXAMPLE["sales"]


@pytest.mark.parametrize("output", ["lake/none/../march.csv", "lake/orders.csv", "lake/orders"])
def test_no_output_lands_among_the_inputs(tmp_path, capsys, output):
    export = tmp_path / "lake" / "march.csv"
    export.parent.mkdir()
    export.write_text(example.EXAMPLE["sales"])
    assert main(["plan", str(export.parent), "--margin", "0.5", "-o", str(tmp_path / output)]) == 2
    assert "input" in capsys.readouterr().err
    assert list(export.parent.iterdir()) == [export]
    assert export.read_text() == example.EXAMPLE["sales"]


@pytest.mark.parametrize(
    ("number", "output"), [(signal.SIGTERM, "out.csv"), (signal.SIGHUP, "out")]
)
def test_a_signal_leaves_no_partial_file(tmp_path, number, output):
    rows = (f"3,linear,80,{5 + row / 9000},normal,0,2,optimal,4" for row in range(9000))
    header = "cost,demand_curve.type,intercept,slope,distribution,mean,sd,scheme,markdowns.count"
    (tmp_path / "in.csv").write_text("\n".join([header, *rows]))
    line = [sys.executable, "-m", "newsvendor", "solve", "markdowns", "in.csv", "-o", output]
    as_usual = partial(signal.signal, number, signal.SIG_DFL)
    with subprocess.Popen(line, cwd=tmp_path, preexec_fn=as_usual) as process:
        wait_until(lambda: list(tmp_path.glob(".*.partial")))
        process.send_signal(number)
    assert process.returncode == 128 + number
    assert [path.name for path in tmp_path.iterdir()] == ["in.csv"]


def test_strict_and_a_file_of_records_work_on_the_command(tmp_path, capsys):
    records = [{"date": f"2026-03-{day:02}", "item": "A", "units": 7} for day in range(1, 33)]
    (tmp_path / "sales.json").write_text(json.dumps(records))
    line = ["plan", str(tmp_path / "sales.json"), "--margin", "0.5", "-o", str(tmp_path / "o.csv")]
    assert main([*line, "--strict"]) == 2
    assert "Row 32: date: Must be a date" in capsys.readouterr().err
    assert not (tmp_path / "o.csv").exists()
    assert main(line) == 1
    assert csv_rows((tmp_path / "o.csv").read_text())[0]["quantity"] == "7"
