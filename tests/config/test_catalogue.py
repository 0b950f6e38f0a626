import pytest

from heatloop.config import catalogue
from heatloop.controllers import Block

MINE = "heatloop.controllers.blocks.pid:Pid"


@pytest.mark.parametrize(("original", "winner"), [("lag", "lag"), ("", "pid")])
def test_an_entry_point_wins_only_over_a_name_that_came_after_the_first_release(monkeypatch, original, winner):
    monkeypatch.setattr(catalogue, "_entry_points", lambda group: {"lag": MINE})
    blocks = catalogue.Catalogue("block", Block, "heatloop.controllers.blocks", original)
    assert blocks.find("lag").type_name == winner
