import pydantic
import pytest

from newsvendor.api.logs import trace_of
from newsvendor.settings import Settings, usable_cores


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({}, 6),
        ({"cpu.max": "max 100000"}, 6),
        ({"cpu.max": "150000 100000"}, 2),
        ({"pod/cpu.max": "300000 100000", "pod/app/cpu.max": "max 100000"}, 3),
        ({"cpu/cpu.cfs_quota_us": "50000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 1),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 6),
    ],
)
def test_cores_follow_the_control_group_s_quota(tmp_path, monkeypatch, files, cores):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(6), raising=False)
    paths = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (paths | {"proc/self/cgroup": "0::/pod/app\n"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert usable_cores(tmp_path) == cores


@pytest.mark.parametrize("keys", ["", " , "])
def test_required_keys_that_are_missing_stop_the_service(monkeypatch, keys):
    monkeypatch.setenv("NEWSVENDOR_REQUIRE_API_KEYS", "true")
    monkeypatch.setenv("NEWSVENDOR_API_KEYS", keys)
    with pytest.raises(pydantic.ValidationError, match="NEWSVENDOR_API_KEYS has no key"):
        Settings()


def test_a_logged_trace_holds_no_cell():
    cell = "a customer's name"
    with pytest.raises(ValueError, match=cell) as caught:
        float(cell)
    trace = trace_of(caught.value)
    assert "float(cell)" in trace
    assert "ValueError" in trace
    assert cell not in trace
