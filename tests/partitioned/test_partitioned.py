import json
import os
import runpy
import signal
import subprocess
import sys
from itertools import product
from pathlib import Path

import numpy as np
import pyarrow.csv
import pyarrow.parquet
import pytest

from files import csv_rows
from newsvendor.calendar import DAY
from newsvendor.cli.main import main
from newsvendor.partitioned.files import parts_of
from newsvendor.partitioned.stretches import stretches_of
from servers import running_cluster, wait_until

write_example = runpy.run_path(Path(__file__).parents[2] / "examples/make_sales.py")[
    "write_example"
]


@pytest.fixture(scope="module")
def cluster():
    with running_cluster() as client:
        yield client


def run(*arguments):
    return main(list(map(str, arguments)))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def write_items(folder, parts, rows):
    folder.mkdir()
    for part in range(parts):
        lines = (
            f"{part}-{row},3,linear,80,{5 + row / rows},normal,0,{2 + part},optimal,2"
            for row in range(rows)
        )
        header = (
            "id,cost,demand_curve.type,intercept,slope,distribution,mean,sd,scheme,markdowns.count"
        )
        (folder / f"{part}.csv").write_text("\n".join([header, *lines]))
    return folder


def test_the_output_equals_the_local_run_when_a_worker_is_killed_midway(cluster, tmp_path):
    items = write_items(tmp_path / "items", 8, 20)
    assert run("solve", "markdowns", items, "-o", tmp_path / "local", "--format", "parquet") == 0
    victim = next(iter(cluster.run(os.getpid).values()))
    command = [
        sys.executable,
        "-m",
        "newsvendor",
        "solve",
        "markdowns",
        items,
        "-o",
        tmp_path / "remote",
    ]
    with subprocess.Popen(
        [*command, "--format", "parquet", "--scheduler", cluster.scheduler.address]
    ) as process:
        wait_until(lambda: list(tmp_path.glob(".remote*/part-*")))
        os.kill(victim, signal.SIGKILL)
        assert not (tmp_path / "remote").exists()
    assert process.returncode == 0
    assert contents(tmp_path / "remote") == contents(tmp_path / "local")
    assert pyarrow.parquet.read_table(tmp_path / "remote").num_rows == 160


def test_a_plan_is_the_same_whole_partitioned_and_on_the_cluster(cluster, tmp_path):
    write_example(tmp_path, items=12, stores=2, days=50)
    sales, items = tmp_path / "sales.csv", tmp_path / "items.csv"
    types = pyarrow.csv.ConvertOptions(column_types={"item": "string"})
    pyarrow.parquet.write_to_dataset(
        pyarrow.csv.read_csv(sales, convert_options=types), tmp_path / "lake", ["store"]
    )
    remote, lake = (
        ("--scheduler", cluster.scheduler.address),
        (tmp_path / "lake", items, "--backtest", 3),
    )
    assert run("plan", sales, items, "--backtest", 3, "-o", tmp_path / "whole.json") == 0
    assert run("plan", *lake, *remote, "-o", tmp_path / "joined.json") == 0
    assert (tmp_path / "joined.json").read_text() == (tmp_path / "whole.json").read_text()
    assert run("plan", *lake, "-o", tmp_path / "local") == 0
    assert run("plan", *lake, *remote, "-o", tmp_path / "remote") == 0
    assert contents(tmp_path / "remote") == contents(tmp_path / "local")
    rows = [
        row for path in (tmp_path / "remote").glob("part-*") for row in csv_rows(path.read_text())
    ]
    whole = json.loads((tmp_path / "whole.json").read_text())["results"]
    assert sorted((row["item"], row["store"], float(row["quantity"])) for row in rows) == [
        (one["item"], one["store"], one["quantity"]) for one in whole
    ]


def test_items_beyond_the_sample_get_the_same_orders_however_the_work_is_cut(
    tmp_path, monkeypatch, random
):
    monkeypatch.setattr("newsvendor.planning.shop.shop.CELLS_A_PANEL", 2500)
    dates = np.datetime64("2024-01-01") + 7 * np.arange(110)
    rows = ["date,store,item,units,promotion,sold_out"]
    for item, store in product(range(14), "XYZ"):
        flags, season = random.random((2, 110)) < 0.15, 2 + np.sin(np.arange(110) / 8.3)
        units = random.poisson((1 + 5 * item) * season * (1 + flags[0]))
        rows += [
            f"{day},{store},{item},{one},{a:d},{b:d}"
            for day, one, a, b in zip(dates, units, *flags, strict=True)
        ]
    (tmp_path / "sales").mkdir()
    (tmp_path / "all.csv").write_text("\n".join(rows))
    for part in (1, 2):
        (tmp_path / f"sales/{part}.csv").write_text(
            "\n".join([rows[0], *rows[:0:-1][part - 1 :: 2]])
        )
    listed = [f"{item},9,4,{'ab'[item % 2]},{item % 5 or ''}" for item in range(15)]
    (tmp_path / "items.csv").write_text("\n".join(["item,price,cost,category,lead_time", *listed]))
    (tmp_path / "future.csv").write_text(f"date,item,promotion\n{dates[-1] + 7 * DAY},3,1")
    options = (
        "--periods",
        2,
        "--backtest",
        2,
        "--budget",
        900,
        "--include",
        "demand,history",
        "--future",
        tmp_path / "future.csv",
    )
    for source in ("all.csv", "sales"):
        assert (
            run(
                "plan",
                tmp_path / source,
                tmp_path / "items.csv",
                *options,
                "-o",
                tmp_path / f"{source}.json",
            )
            == 0
        )
    assert (tmp_path / "sales.json").read_text() == (tmp_path / "all.csv.json").read_text()


def test_goods_today_changes_and_one_item_work_on_folders_too(cluster, tmp_path):
    write_example(tmp_path, items=6, stores=2, days=50)
    files = tmp_path / "sales.csv", tmp_path / "items.csv"
    assert run("plan", *files, "-o", tmp_path / "plain.json") == 0
    plain = json.loads((tmp_path / "plain.json").read_text())
    change = {name: plain["results"][3][name] for name in ("item", "store")} | {"quantity": 77}
    options = ["--goods", "fresh", "--periods", 3, "--changes", json.dumps([change])]
    options += ["--today", np.datetime64(plain["today"]) + 5 * DAY, "--only-item", change["item"]]
    assert run("plan", *files, *options, "-o", tmp_path / "whole.csv") == 0
    remote = "--scheduler", cluster.scheduler.address
    assert run("plan", *files, *options, *remote, "-o", tmp_path / "parts") == 0
    parts = [csv_rows(path.read_text()) for path in sorted((tmp_path / "parts").glob("part-*"))]
    rows = csv_rows((tmp_path / "whole.csv").read_text())
    assert [row for part in parts for row in part] == rows
    assert [float(row["quantity"]) == 77 for row in rows] == [False, True]


def test_files_that_spell_things_differently_are_read_as_one(tmp_path):
    (tmp_path / "sales").mkdir()
    spellings = [
        ("date,store,item,units", "North,Rye"),
        ("Datum,Filiale,Artikel,Menge", "NORTH,RYE"),
    ]
    for part, (header, labels) in enumerate(spellings):
        rows = [f"2026-03-{day + 14 * part:02},{labels},9" for day in range(1, 15)]
        stray = [f"2062-03-01,{labels},9"] * part
        (tmp_path / f"sales/{part}.csv").write_text("\n".join([header, *rows, *stray]))
    assert run("plan", tmp_path / "sales", "--margin", 0.5, "-o", tmp_path / "orders.json") == 1
    found = json.loads((tmp_path / "orders.json").read_text())
    assert [(one["item"], one["store"], one["quantity"]) for one in found["results"]] == [
        ("Rye", "North", 9)
    ]
    assert [(row["file"], row["row"]) for row in found["bad_rows"]] == [("1.csv", 16)]
    assert found["understood"]["sales"]["columns"]["units"] == "units or Menge"


def test_one_big_file_is_shared_out_and_keeps_its_row_numbers(tmp_path, monkeypatch):
    monkeypatch.setattr("newsvendor.partitioned.runs.BYTES_A_TASK", 100)
    lines = [f"{price},1,poisson,4" for price in (*range(2, 40), "dear")]
    (tmp_path / "items.csv").write_text("\n".join(["price,cost,distribution,mean", *lines]))
    assert run("solve", "newsvendor", tmp_path / "items.csv", "-o", tmp_path / "whole.csv") == 1
    assert run("solve", "newsvendor", tmp_path / "items.csv", "-o", tmp_path / "parts") == 1
    parts = [csv_rows(path.read_text()) for path in sorted((tmp_path / "parts").glob("part-*"))]
    assert len(parts) > 1
    assert [row for part in parts for row in part] == csv_rows((tmp_path / "whole.csv").read_text())


@pytest.mark.parametrize("is_remote", [False, True])
def test_a_failed_run_leaves_no_output(cluster, tmp_path, capfd, is_remote):
    items = write_items(tmp_path / "items", 3, 2)
    (items / "9.csv").write_text("not a table")
    remote = ["--scheduler", cluster.scheduler.address] * is_remote
    assert run("solve", "markdowns", items, "-o", tmp_path / "out", *remote) == 2
    assert "9.csv: No header" in capfd.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["items"]


def in_stretches(folder, monkeypatch, text):
    """The plan of a file that is read whole, and in about five stretches."""
    (folder / "sales").mkdir()
    path, found = folder / "sales/all.csv", []
    path.write_text(text)
    monkeypatch.setattr("newsvendor.planning.shop.read.BYTES_READ_TOGETHER", len(text) // 5 + 1)
    for source in (path, path.parent):
        run("plan", source, "--margin", 0.5, "-o", folder / "plan.json")
        found.append(json.loads((folder / "plan.json").read_text()))
    return *found, len(stretches_of(*parts_of(path)))


def test_a_large_file_gives_the_same_plan_in_stretches(tmp_path, monkeypatch):
    write_example(tmp_path, items=12, stores=2, days=50)
    header, *rows = (tmp_path / "sales.csv").read_text().splitlines()
    rows.sort()
    rows[700] = rows[700].rsplit(",", 2)[0] + ",ten,0"
    again = [row for row in rows if "2026-01-12" <= row < "2026-01-15"]
    whole, parted, count = in_stretches(tmp_path, monkeypatch, "\n".join([header, *rows, *again]))
    assert count == 5
    assert [one["row"] for one in parted["bad_rows"]] == [702]
    assert parted["understood"]["sales"]["rows_left_out"] == {"repeated": 72, "unreadable": 1}
    assert parted == whole


@pytest.mark.parametrize(
    ("row", "is_cut"),
    [
        ("{day},{item},{units},,", True),
        ("{day},{item},{units},,\n,{item}b,{units},x,", True),
        ("{day},{item},{units},,\n,,1,,", False),
        ('{day},{item},{units},"a\n2026-01-01,b,c,d,e,f\n2026-01-01,b,c,d,e,f,g",', False),
    ],
    ids=["plain", "labels on first lines", "a grouped report", "cells of several lines"],
)
def test_a_file_is_cut_only_where_its_rows_stand_alone(tmp_path, row, is_cut):
    days = np.datetime64("2026-01-01") + np.arange(60)
    rows = [row.format(day=day, item=item, units=3) for day in days for item in "ABC"]
    path = tmp_path / "all.csv"
    path.write_text("\n".join(["date,item,units,note,more", *rows]).replace(",3,,\n,", ",3,x,y\n,"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("newsvendor.planning.shop.read.BYTES_READ_TOGETHER", 1000)
        found = [one.read().splitlines() for one in stretches_of(*parts_of(path))]
    assert (len(found) > 1) == is_cut
    assert all(lines[1].startswith(b"2026") for lines in found)
    assert [line for lines in found for line in lines[1:]] == path.read_bytes().splitlines()[1:]
