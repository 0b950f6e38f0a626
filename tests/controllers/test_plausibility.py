import pytest

from heatloop.controllers.blocks.plausibility import CommandCheck, CrossCheck, ResponseCheck, SwitchVote, Vote
from heatloop.core.errors import InputError


def run(block, seconds, **inputs):
    for name, value in inputs.items():
        setattr(block, name, value)
    for _ in range(seconds):
        block.step(1.0)
    return block


def test_a_cross_check_waits_holds_through_a_bad_input_and_clears_by_itself():
    check = CrossCheck(measured=80.0, expected=70.0, tolerance=4.0, delay=10)
    assert (run(check, 9).disagrees, check.trusted) == (False, 80)
    assert (run(check, 1).disagrees, check.trusted) == (True, None)
    assert (run(check, 60, expected=None).disagrees, check.difference) == (True, None)
    assert run(check, 9, expected=79.0).disagrees
    assert not run(check, 1).disagrees
    assert not run(check, 60, expected=0.0, enable=False).disagrees


def test_an_error_that_swings_is_found_and_spikes_are_not():
    swinging, spiking = (CrossCheck(expected=0.0, tolerance=1.0, delay=30) for _ in range(2))
    for _ in range(20):
        run(run(swinging, 5, measured=9.0), 2, measured=0.0)
        assert not run(run(spiking, 2, measured=9.0), 5, measured=0.0).disagrees
    assert swinging.disagrees


def test_a_cross_check_allows_for_a_lag_and_may_look_one_way():
    check = run(CrossCheck(measured=0.0, expected=0.0, tolerance=1.0, delay=0, lag=20), 1)
    for second in range(1, 100):
        assert not run(check, 1, expected=50.0, measured=50 * (1 - 2.718 ** (-second / 20))).disagrees
    low = CrossCheck(measured=9.0, expected=0.0, tolerance=1.0, delay=0, direction="low")
    assert (run(low, 1).disagrees, run(low, 1, measured=-9.0).disagrees) == (False, True)


@pytest.mark.parametrize(
    ("readings", "of_two", "out", "suspect"),
    [
        ((10.0, 11.0, 10.5), "bad", 10.5, "none"),
        ((10.0, 30.0, 11.0), "bad", 11, "b"),
        ((10.0, 20.0, 30.0), "bad", 20, "unknown"),
        ((None, 10.0, 11.0), "bad", 10.5, "a"),
        ((None, 10.0, 20.0), "bad", None, "unknown"),
        ((10.0, 20.0), "highest", 20, "unknown"),
        ((10.0, None), "bad", 10, "b"),
        ((None, None), "mean", None, "unknown"),
    ],
)
def test_a_vote(readings, of_two, out, suspect):
    vote = run(Vote(inputs=dict(zip("abc", readings, strict=False)), tolerance=2.0, delay=5, of_two=of_two), 5)
    assert (vote.out, vote.suspect, vote.disagrees) == (out, suspect, suspect != "none")


def test_a_bad_switch_votes_for_the_unsafe_state():
    vote = SwitchVote(inputs=[None, False, False], needs=2, delay=5)
    assert (run(vote, 5).out, vote.disagrees) == (False, True)
    assert run(vote, 1, inputs=[None, True, False]).out
    with pytest.raises(InputError, match="at least `needs`"):
        SwitchVote(inputs=[False, False], needs=3, delay=5)


def test_a_command_with_no_effect_stays_reported_until_it_has_one():
    check = CommandCheck(called=True, effect=False, on_time=5, off_time=2)
    assert (run(check, 5).no_effect, run(check, 1).no_effect) == (False, True)
    assert run(check, 60, called=False).no_effect
    assert not run(check, 1, called=True, effect=True).no_effect
    assert (run(check, 2, called=False).uncalled, run(check, 1).uncalled) == (False, True)
    assert not run(check, 1, effect=False).uncalled


def test_a_response_check_needs_a_move_that_lasts():
    check = ResponseCheck(demand=40.0, effect=8.0, move=10, least_effect=0.5, delay=20)
    assert not run(run(run(check, 100), 15, demand=60.0), 100, demand=42.0).no_response
    assert run(check, 21, demand=25.0, effect=8.2).no_response
    assert not run(check, 1, effect=6.0).no_response
