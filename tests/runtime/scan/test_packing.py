import pickle

from hypothesis import given, settings
from hypothesis import strategies as st

from heatloop.core.frames import Event, Frame
from heatloop.core.tags import Tag
from heatloop.runtime.scan.packing import Packer, Unpacker

KINDS = {"number": st.floats(allow_nan=False, allow_infinity=False), "boolean": st.booleans(), "label": st.text()}


@settings(max_examples=60, deadline=None)
@given(st.lists(st.sampled_from(list(KINDS)), min_size=1, max_size=6), st.data())
def test_a_frame_arrives_as_it_was_whichever_others_are_dropped(kinds, data):
    tags = [Tag(f"t{slot}", kind) for slot, kind in enumerate(kinds)]
    packer, unpacker = Packer(tags), Unpacker(tags)
    for time in range(5):
        values = tuple(data.draw(st.none() | KINDS[kind]) for kind in kinds)
        frame = Frame(time, 1e9, values, frozenset([0]), (1.0,), (Event("system", "a", "b"),))
        packed = pickle.loads(pickle.dumps(packer.pack(frame, ["scan"])))
        if data.draw(st.booleans()):
            received = unpacker.unpack(packed)
            assert (repr(tuple(received)), received.taped) == (repr(tuple(frame)), ["scan"])
            assert unpacker.unpack(packed).values is received.values


def test_values_are_right_in_whatever_order_frames_are_looked_at():
    tags = [Tag("a"), Tag("b", "boolean"), Tag("c", "label")]
    packer, unpacker = Packer(tags), Unpacker(tags)
    sent = [(1.0, True, "x"), (None, False, "y"), (1.0, None, None), (2.0, True, "y")]
    received = [unpacker.unpack(packer.pack(Frame(0.0, 0.0, values))) for values in sent]
    for place in (2, 0, 3, 1, 2):
        assert repr(received[place]._replace(stamp=1.0).values) == repr(received[place].values) == repr(sent[place])
