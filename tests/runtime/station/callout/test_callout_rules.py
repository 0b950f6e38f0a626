"""Who is told what, and when: a real engine's alarms, in virtual time."""

import json
from datetime import UTC, datetime

import pytest

from heatloop.core.errors import InputError
from heatloop.core.frames import Command
from heatloop.runtime.scan.engine import Engine
from heatloop.runtime.station.services.callout.ledger import Ledger
from heatloop.runtime.station.services.callout.messages import Wording
from heatloop.runtime.station.services.callout.pacing import Pacing, retry_after
from support import make_plant

MONDAY_NOON = datetime(2024, 1, 15, 11, tzinfo=UTC).timestamp()
FLOOD = "\n".join(f"  f{n}: {{when: flood > {n}, priority: high}}" for n in range(100))
PLANT = """
site: {zone: Europe/Berlin, holidays: DE-BY}
tags:
  cold: {initial: false, write: operator}
  off: {initial: false, write: operator}
  fire: {initial: false, write: operator}
  flood: {initial: 0, write: operator}
callout: {ann: {to: "json://127.0.0.1:9/", %s}}
alarms:
  room.cold: {when: cold, suppress: "off", priority: high, text: Room 1 is cold, guidance: Look at the pump.}
  room.cool: {when: cold and flood < 0, priority: medium}
  fire: {when: fire, priority: critical, text: Fire}
""".replace("off", "idle")


class Night:
    def __init__(self, keys="", more="", start=MONDAY_NOON):
        self.plant, self.now, self.up, self.sent = make_plant(PLANT % keys + more), start, True, []
        self.engine, self.tick, self.ledger = Engine(self.plant), 0, None
        self.restart_station()

    def restart_station(self):
        old, settings = self.ledger, self.plant.settings
        self.ledger, self.pacing = Ledger(settings.callout["ann"], settings.site, self.now), Pacing()
        if old:
            self.ledger.restore(json.loads(json.dumps(old.save())))

    def run(self, seconds, *commands, step=1, **values):
        """Returns the titles sent meanwhile."""
        commands, before = [*commands, *(Command("write", *write) for write in values.items())], len(self.sent)
        for _ in range(seconds // step):
            self.tick, self.now = self.tick + step, self.now + step
            frame, commands = self.engine.scan(self.tick, self.now, commands=commands), []
            alarms = [alarm for alarm in frame.alarms if alarm.name != "system.clock"]  # no calendar is fed in
            self.ledger.follow(alarms, frame.events, self.now)
            if self.pacing.due(self.ledger.owed.values(), self.now):
                notices = self.ledger.take()
                self.ledger.settle(self.up)
                if self.up:
                    self.pacing.sent(notices, self.now)
                    self.sent.append(Wording("school", self.plant.settings.site).alarms(notices))
        return [message.title.removeprefix("school: ") for message in self.sent[before:]]


ACKNOWLEDGE, COLD, CLEARED = Command("acknowledge", "room.cold"), ["Room 1 is cold"], ["Cleared: Room 1 is cold"]


def test_an_alarm_is_told_once_in_the_sites_time_and_so_is_its_clearing():
    night = Night()
    assert night.run(5, cold=True) == COLD
    said = "Room 1 is cold (room.cold): high priority, raised 2024-01-15 12:00:01 CET\nLook at the pump."
    assert night.sent[0].body == said
    assert night.run(600, ACKNOWLEDGE) == []
    assert night.run(5, cold=False) == CLEARED
    assert night.run(5, cold=True) == COLD


@pytest.mark.parametrize(
    ("keys", "told"),
    [
        ("priority: high", "fire room.cold"),
        ("priority: Critical", "fire"),
        ("alarms: 'room.*'", "room.cold room.cool"),
        ("exclude: [room.cold]", "fire room.cool"),
    ],
)
def test_by_priority_and_name(keys, told):
    night = Night(keys)
    night.run(1, cold=True, fire=True, flood=-1.0)
    assert sorted(night.ledger.owed) == told.split()


def test_escalation_waits_for_no_acknowledgement_even_across_a_restart():
    night = Night("after: 20min")
    assert night.run(600, cold=True) == []
    night.restart_station()
    assert (night.run(590), night.run(20)) == ([], COLD)
    assert "no one has acknowledged it" in night.sent[0].body
    assert night.run(5, cold=False) == CLEARED


@pytest.mark.parametrize("ending", [ACKNOWLEDGE, Command("write", "cold", False)])
def test_no_escalation_and_no_word_of_clearing_once_it_is_dealt_with(ending):
    night = Night("after: 20min")
    assert night.run(600, cold=True) + night.run(3000, ending, step=10) + night.run(10, cold=False) == []
    assert night.run(1100, cold=True, step=10) == []


def test_an_alarm_that_keeps_coming_back_is_escalated():
    night = Night("after: 20min")
    assert [title for n in range(7) for title in night.run(180, cold=n % 2 == 0, step=10)] == COLD


def test_a_reminder_until_it_is_acknowledged():
    night = Night("repeat: 1h, cleared: false")
    assert night.run(7500, cold=True, step=10) == COLD * 3
    assert night.run(7500, ACKNOWLEDGE, step=10) + night.run(10, cold=False) == []


def test_on_call_hours_take_over_what_still_stands():
    night = Night("hours: {mon-fri: ['17:00-07:00']}")
    assert night.run(60, fire=True) + night.run(60, fire=False) + night.run(17_400, cold=True, step=60) == []
    assert night.run(600, step=10) == COLD


@pytest.mark.parametrize("start", [datetime(2024, 1, 1, 11, tzinfo=UTC).timestamp(), 43_200.0])
def test_a_holiday_has_its_own_hours_and_an_unset_clock_calls_everyone(start):
    night = Night("hours: {mon-fri: ['17:00-07:00']}, holiday: ['00:00-24:00']", start=start)
    assert night.run(5, cold=True) == COLD


@pytest.mark.parametrize(
    ("silence", "end"),
    [
        (Command("shelve", "room.cold", duration=3600), Command("unshelve", "room.cold")),
        (Command("remove-from-service", "room.cold", reason="x"), Command("return-to-service", "room.cold")),
        (Command("write", "idle", True), Command("write", "idle", False)),
    ],
)
def test_a_silenced_alarm_calls_no_one_until_it_is_back(silence, end):
    night = Night()
    assert night.run(5, cold=True) == COLD
    assert night.run(20, silence) + night.run(20, cold=False) + night.run(20, cold=True) == []
    assert night.run(5, end) == COLD


def test_an_alarm_of_one_scan_is_not_missed():
    night = Night()
    assert night.run(1, cold=True) + night.run(100, cold=False) == CLEARED
    assert "raised 2024-01-15 12:00:01 CET, cleared 2024-01-15 12:00:02 CET" in night.sent[0].body


def test_a_flood_is_one_digest_with_the_most_urgent_first():
    night = Night(more=FLOOD)
    assert night.run(1, flood=100.0) + night.run(60, fire=True) == ["101 alarms: Fire"]
    assert "And 41 more: f59, " in night.sent[0].body
    assert len(night.sent[0].body) < 10_000


def test_a_slow_flood_and_a_chattering_alarm_are_few_messages_but_hold_up_no_new_one():
    night = Night(more=FLOOD[: FLOOD.index("  f60:")])
    assert len([title for n in range(60) for title in night.run(1, flood=n + 1.0)] + night.run(10)) == 2
    assert len([title for n in range(360) for title in night.run(10, cold=n % 2 == 0)]) <= 20
    assert "Fire" in night.run(12, fire=True)[-1]


def test_an_outage_and_a_restart_lose_nothing():
    night = Night()
    night.up = False
    for n in range(6):
        night.run(100, cold=n % 2 == 0)
    night.ledger.take()  # and it is killed while sending
    night.restart_station()
    night.up = True
    assert night.run(100) == CLEARED
    assert "raised 3 times since 2024-01-15 12:00:01 CET, cleared" in night.sent[0].body
    assert max(map(retry_after, range(1, 20))) <= 30


@pytest.mark.parametrize("again", [True, False])
def test_a_runtime_alarm_that_a_restart_forgets_is_not_at_once_told_as_cleared(again):
    night, alarm = Night(), Command("raise", "system.export", "No export")
    assert night.run(5, alarm) == ["No export"]
    night.engine = Engine(night.plant)
    night.restart_station()
    assert night.run(30) == []
    assert night.run(100, *[alarm] * again) == ["Cleared: No export"] * (not again)


@pytest.mark.parametrize(
    "entry",
    [
        "{to: 'mailtos://ann:hunter2@example.org'}",
        "{to: 'mailtos://ann:hun/ter2hunter2@example.org'}",
        "{to: 'mailtos://example.org?user=ann&pass=hunter2'}",
        "{to: 'json://hunter2@127.0.0.1/'}",
        "{to: 'json://127.0.0.1/?+Authorization=hunter2'}",
        "{to: 'jsons://example.org/hook/hunter2a8f3k2l9d0s7'}",
        "{to: 'tgram://123456:hunter2/42'}",
        "{to: 'pover://user@hunter2'}",
        "{to: 'slack://hunter2/a/b'}",
        "{to: ['json://a:hunter2@127.0.0.1']}",
        "{to: {url: 'json://a:hunter2@127.0.0.1'}}",
        "'json://a:hunter2@127.0.0.1'",
    ],
)
def test_a_secret_in_the_plant_file_is_refused_and_not_repeated(entry):
    with pytest.raises(InputError, match="env") as refusal:
        make_plant(f"callout: {{ann: {entry}}}")
    assert "hunter2" not in str(refusal.value)


def test_check_warns_of_what_would_leave_someone_uncalled():
    plant = make_plant("callout: {ann: {to: {env: A}, alarms: [boilr*, system.*], hours: {sat: ['08:00-12:00']}}}")
    assert ["boilr" in each.message or "UTC" in each.message for each in plant.warnings] == [True, True]
