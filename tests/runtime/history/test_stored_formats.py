"""What was stored in each released format must always open. Never write these files again."""

import gzip
from pathlib import Path

from heatloop.runtime.history.reader import reading
from support.history import HOUR, TAGS, command, fill, journal, totals, trend

VERSION_1 = Path(__file__).parent / "version1"


def test_a_history_and_a_recording_of_version_1(tmp_path):
    (tmp_path / "history.sqlite").write_bytes(gzip.decompress((VERSION_1 / "history.sqlite.gz").read_bytes()))
    rows = command("export", tmp_path, "--tag", "flow", "--tag", "mode", "--quality").splitlines()
    assert [row.split(",", 1)[1] for row in rows[4:7]] == [
        ",bad,summer,good",
        "4,uncertain,summer,good",
        "5,good,winter,good",
    ]
    assert (len(rows), totals(tmp_path, "flow", 0, HOUR, HOUR)) == (43, [41])
    assert trend(tmp_path, "flow", 0, HOUR, 3) == [(0, 0), (90, None), (1230, 41)]
    assert [(entry["subject"], entry["new"]) for entry in journal(tmp_path)] == [("high", None), ("mode", "winter")]
    for source in (tmp_path, VERSION_1 / "run.rec"):
        assert "Replayed 42 scans" in (said := command("replay", source))
        assert "are identical" in said


def test_a_history_of_version_1_is_written_on_and_packed_without_loss(tmp_path):
    (tmp_path / "history.sqlite").write_bytes(gzip.decompress((VERSION_1 / "history.sqlite.gz").read_bytes()))
    words = ("export", tmp_path, "--quality", "--tag", "flow", "--tag", "mode", "--end", "2024-01-01 00:20:30")
    before = command(*words)
    fill(tmp_path, range(HOUR, 2 * HOUR, 300), TAGS + "tasks: {main: 5min}\nhistory: {thin_after: 1min}", run="two")
    with reading(tmp_path) as reader:
        assert reader.chunk_from(0).packed
    assert command(*words) == before
