"""What a retail system relies on when nobody reads the answer."""

import gzip
import io
import json
import zipfile

import pytest

import newsvendor
from api.test_http import EXAMPLE, problem_of
from files import EXCEL, csv_rows, workbook
from newsvendor.api import uploads
from newsvendor.planning.registry import PLANS
from newsvendor_client import Client
from newsvendor_schemas import PlanOptions
from planning.shop import DAYS, daily
from servers import running_service

SALES, ITEMS = daily("{day},A,7", "{day},B,2"), "item,price,cost\nA,10,4\nB,10,4\n"
RECORDS = [{"date": str(day), "item": "A", "units": 7} for day in DAYS]
GZIPPED = {"content-encoding": "gzip", "content-type": "application/json"}


def test_records_give_one_answer_at_every_door(service, http):
    options = PlanOptions(margin=0.5, id="night-1")
    answer = http.post("/v1/plan", json={"sales": RECORDS, "margin": 0.5, "id": "night-1"}).json()
    assert (answer["id"], answer["version"]) == ("night-1", newsvendor.__version__)
    assert answer["results"][0]["quantity"] == 7
    in_process = newsvendor.plan(RECORDS, options=options)
    assert in_process.model_dump(mode="json", exclude_unset=True) == answer
    with Client(service.url, trust_env=False) as client:
        assert client.plan(RECORDS, options=options) == in_process
        many = [one | {"units": 7 / 1024} for one in RECORDS for _ in range(1024)]
        assert client.plan(many, options=options).results == in_process.results


@pytest.mark.parametrize("path", [*PLANS, "plan/preview"])
def test_every_plan_says_which_run_and_version_it_is(http, path):
    example = PLANS.get(path, PLANS["plan"]).example
    answer = http.post(f"/v1/{path}", json=example | {"id": 41}).json()
    assert (answer["id"], answer["version"]) == ("41", newsvendor.__version__)


def test_large_records_are_read_apart_from_their_request(monkeypatch):
    def read(given):
        upload = uploads.Upload(json.dumps(given).encode(), "application/json", [], "json")
        files, options = upload.plan(PLANS["plan"])
        return json.loads(files.sales[0].read()), files.items, options.margin

    request = {"margin": 0.5, "sales": RECORDS, "items": ITEMS}
    whole = read(request)
    monkeypatch.setattr(uploads, "_LARGE_BYTES", 0)
    assert read(request) == whole == (RECORDS, ITEMS.encode(), 0.5)
    with pytest.raises(newsvendor.InvalidRequestError, match="the request itself"):
        read({"reading": {"sales": RECORDS}, "sales": SALES})


def test_strict_refuses_with_every_cause(http):
    sales = daily("{day},A,7,Paid", header="date,item,units,status")
    faulty = sales.replace("08,A,7", "08,A,x").replace("09,A,7,Paid", "09,A,7,Peruttu")
    request = {"sales": faulty, "items": ITEMS + "C,-1,1", "strict": True}
    refusal = problem_of(http.post("/v1/plan", json=request), 422)
    causes = [(one["field"], one["message"][:6]) for one in refusal["errors"]]
    assert causes == [("sales", "status"), ("sales", "Row 3:"), ("items", "Row 4:")]
    assert [one["code"] for one in refusal["doubts"]] == ["status_word"]
    assert http.post("/v1/plan", json=request | {"strict": False}).is_success
    assert http.post("/v1/plan", json=request | {"sales": sales, "items": ITEMS}).is_success


def test_a_failed_result_has_a_code_in_every_format(http):
    sales = daily(
        *(f"{{day}},{item},7,{item == 'F'}" for item in "ABCDEF"), header="date,item,units,sold_out"
    )
    items = "item,price,cost\nA,10,4\nB,10,\nC,,4\nD,x,4\nF,10,4\nG,10,4"
    expected = [None, "cost_missing", "price_missing", "bad_row", "not_in_item_list"]
    expected += ["no_usable_period", "no_sales"]
    request = {"sales": sales, "items": items}
    results = http.post("/v1/plan", json=request).json()["results"]
    assert [one["error_code"] for one in results] == expected
    rows = csv_rows(http.post("/v1/plan", json=request, headers={"accept": "text/csv"}).text)
    assert [one["error_code"] or None for one in rows] == [*expected, "bad_row"]


@pytest.mark.parametrize(
    ("path", "request_"),
    [
        ("newsvendor", {"json": EXAMPLE}),
        ("newsvendor/batch", {"json": {"items": [EXAMPLE]}}),
        ("newsvendor/table", {"content": "price,cost,distribution,mean\n9,4,poisson,7"}),
        ("plan", {"json": {"sales": RECORDS, "margin": 0.5}}),
        ("plan", {"files": {"sales": SALES, "items": ITEMS}}),
    ],
)
def test_any_body_may_be_gzipped(http, path, request_):
    plain = http.build_request("POST", f"/v1/{path}", **request_)
    packed = gzip.compress(plain.read())
    headers = GZIPPED | {"content-type": plain.headers.get("content-type", "text/csv")}
    answer = http.post(plain.url, content=packed, headers=headers)
    assert answer.raise_for_status().content == http.send(plain).content
    cut = http.post(plain.url, content=packed[:-5], headers=headers)
    assert "cut short" in problem_of(cut, 422)["detail"]


def test_an_encoding_that_is_unknown_untrue_or_a_bomb_is_refused(http):
    problem_of(http.post("/v1/plan", content="{}", headers={"content-encoding": "br"}), 415)
    problem_of(http.post("/v1/plan", content="{}", headers=GZIPPED), 422)
    bomb = gzip.compress(b" " * 2**26)
    problem_of(http.post("/v1/newsvendor", content=bomb, headers=GZIPPED), 413)


@pytest.mark.parametrize("lost", [3, 12, 45])
def test_an_upload_that_lost_its_end_is_refused_by_name(http, lost):
    whole = http.build_request("POST", "/v1/plan", files={"sales": SALES, "items": ITEMS})
    headers = {"content-type": whole.headers["content-type"]}
    refusal = problem_of(http.post("/v1/plan", content=whole.read()[:-lost], headers=headers), 422)
    assert refusal["errors"][0]["field"] == "items"


def test_no_part_of_a_form_is_passed_over(http):
    def sent(*more, path="plan"):
        return http.post(f"/v1/{path}", files=[("sales", SALES), ("items", ITEMS), *more])

    assert "mean open_orders?" in problem_of(sent(("open-orders", "a")), 422)["detail"]
    assert (
        "twice"
        in problem_of(sent(("periods", (None, "1")), ("periods", (None, "7"))), 422)["detail"]
    )
    assert "Leave out items" in problem_of(sent(path="newsvendor/table"), 422)["detail"]
    changes = ("changes", ("changes.json", '[{"item": "A", "quantity": 3}]'))
    extras = (("include", (None, name)) for name in ("demand", "history"))
    result = sent(changes, *extras).json()["results"][0]
    assert (result["quantity"], "demand" in result, "history" in result) == (3, True, True)


@pytest.mark.parametrize(
    ("accept", "of_a_table", "of_a_plan"),
    [
        ("text/csv;q=0, */*", "application/json", "application/json"),
        ("application/json; q=0.0", "text/csv", "text/csv"),
        ("text/*", "text/csv", "text/csv"),
        ("text/csv, application/json", "text/csv", "text/csv"),
        ("application/json, text/plain, */*", "application/json", "application/json"),
        ("text/csv;charset=utf-8;q=0.2, application/vnd.ms-excel", EXCEL, EXCEL),
        ("text/html, nonsense, */*;q=0.8", "text/csv", "application/json"),
    ],
)
def test_the_format_follows_accept_and_says_so(http, accept, of_a_table, of_a_plan):
    headers, rows = {"accept": accept}, "price,cost,distribution,mean\n9,4,poisson,7"
    answers = (
        http.post("/v1/newsvendor/table", content=rows, headers=headers),
        http.post("/v1/plan", json={"sales": SALES, "items": ITEMS}, headers=headers),
    )
    assert [one.headers["content-type"].split(";")[0] for one in answers] == [of_a_table, of_a_plan]
    assert {one.headers["vary"] for one in answers} == {"Accept"}


def test_only_work_that_can_be_split_is_advised_to_be():
    with (
        running_service(max_work_seconds=0.01, max_body_bytes=20_000) as service,
        Client(service.url, trust_env=False) as client,
    ):
        for sales in (SALES, SALES * 50):
            with pytest.raises(Exception, match=r"Do not split a plan.*\(request \w+\)") as caught:
                client.plan(sales, ITEMS)
            assert "Send fewer" not in str(caught.value)
        with pytest.raises(Exception, match="Send fewer rows"):
            client.solve_table("newsvendor", b"x" * 30_000)


def with_cells(rows, extra_for_row, last=b""):
    sent = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook(rows))) as saved, zipfile.ZipFile(sent, "w") as copy:
        for name in saved.namelist():
            *own, rest = saved.read(name).split(b"</row>")
            filled = (row + extra_for_row(number) for number, row in enumerate(own, 1))
            copy.writestr(name, b"</row>".join([*filled, last * bool(own) + rest]))
    return sent.getvalue()


@pytest.mark.parametrize(
    ("extra", "last"),
    [
        (lambda row: b"", b'<row r="999999999"><c r="A999999999"><v>1</v></c></row>'),
        (lambda row: b'<c r="XFD%d" s="0"/>' % row, b""),
        (lambda row: b'<c r="XFD%d"><v>1</v></c>' % row, b""),
    ],
    ids=["a far row", "far formats", "far values"],
)
def test_a_sheet_that_is_mostly_gaps_is_read_at_once(http, extra, last):
    rows = [["date", "item", "units"], *([day, f"A{n}", 7] for day in DAYS for n in range(110))]
    files = {"sales": with_cells(rows, extra, last)}
    found = http.post("/v1/plan/preview", files=files).json()["understood"]["sales"]
    assert found["units"] == 7 * 3080
