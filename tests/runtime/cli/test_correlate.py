import json
import struct

import numpy as np
import pytest
from scipy.signal import resample_poly
from typer.testing import CliRunner

from heatloop.core.errors import InputError
from heatloop.runtime.cli import application
from support.plants.sounds import recordings, save

A, B = recordings(1, 63.0, seconds=6)
PIPE = ("--length", 200, "--sound-speed", 1250)
APPLICATION = application()


def correlate(*arguments):
    result = CliRunner().invoke(APPLICATION, ["correlate", *map(str, arguments), "--json"], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


@pytest.fixture
def pair(tmp_path):
    return lambda a=A, b=B, form="16": (save(tmp_path / "a.wav", a, form=form), save(tmp_path / "b.wav", b, form=form))


@pytest.mark.parametrize("form", ["8", "16", "24", "32", "float32", "float64"])
def test_every_format(pair, form):
    result = correlate(*pair(form=form), *PIPE)
    assert result["found"] and result["warnings"] == []
    assert result["distance"] == pytest.approx(63, abs=0.2)


def test_one_stereo_file_and_its_plot(tmp_path):
    stereo = save(tmp_path / "<both>.wav", np.column_stack((B, A)), form="24")
    assert correlate(stereo, *PIPE, "--report", tmp_path / "plot.html")["distance"] == pytest.approx(137, abs=0.2)
    page = (tmp_path / "plot.html").read_text(encoding="utf-8")
    assert "m from sensor A" in page and "<both>" not in page


def test_differing_rates_and_lengths_and_a_reversed_sensor(tmp_path):
    b = save(tmp_path / "b.wav", -resample_poly(B, 441, 80)[:-50_000], 44_100)
    assert correlate(save(tmp_path / "a.wav", A), b, *PIPE)["distance"] == pytest.approx(63, abs=0.2)


@pytest.mark.parametrize("seed", range(4))
def test_hum_and_knocks_are_no_leak(pair, seed):
    a, b = (samples / 40 for samples in recordings(seed, None, seconds=6, hum=seed * 2))
    a[9000] = b[9300] = 0.9
    result = correlate(*pair(a, b), *PIPE)
    assert (result["found"], result["distance"]) == (False, None)


def test_a_noise_from_beyond_a_sensor_and_a_length_that_is_too_short(pair):
    assert "sensor A or anywhere beyond" in correlate(*pair(*recordings(2, 0.0, seconds=6)), *PIPE)["warnings"][0]
    result = correlate(*pair(), "--length", 65, "--sound-speed", 1250)
    assert not result["found"] and "check the length" in result["warnings"][0]


def test_the_sound_speed_from_the_pipe(pair):
    steel = correlate(*pair(), "--length", 200, "--material", "Steel", "--diameter", 219, "--wall", 6)
    assert steel["sound_speed"] == pytest.approx(1482 / (1 + 2.19 * 35.5 / 207) ** 0.5, abs=3)


@pytest.mark.parametrize("size", [0, 0xFFFFFFFF, 10**6])
def test_a_recorder_that_never_finished_its_header(pair, size):
    a, b = pair()
    content = a.read_bytes()
    a.write_bytes(b"RIFF\0\0\0\0" + content[8:36] + b"LIST\3\0\0\0abc\0data" + struct.pack("<I", size) + content[44:-1])
    assert correlate(a, b, *PIPE)["distance"] == pytest.approx(63, abs=0.2)


def test_slight_clipping_is_a_warning(pair):
    limit = np.quantile(np.abs(B), 0.997)
    result = correlate(*pair(b=np.clip(B, -limit, limit)), *PIPE)
    assert result["found"] and "b.wav: the recording is clipped" in result["warnings"][0]


@pytest.mark.parametrize(
    ("b", "message"),
    [
        (B * 0, "b.wav: the recording is silent"),
        (np.sign(B) / 30_000, "b.wav: the recording is silent"),
        (np.clip(B * 4, -1, 1), "b.wav: the recording is clipped"),
        (B[:800], "share only 0.1 s"),
        (B[:0], "b.wav: the recording is empty"),
        (A, "the same recording"),
    ],
)
def test_a_useless_recording_is_named(pair, b, message):
    with pytest.raises(InputError, match=message):
        correlate(*pair(b=b), *PIPE)


@pytest.mark.parametrize("content", [b"", b"ID3 not a wave", b"RIFF\x10\0\0\0WAVEfmt ", b"RIFF\x04\0\0\0WAVE"])
def test_a_file_that_is_no_recording_is_named(pair, content):
    a, b = pair()
    b.write_bytes(content)
    with pytest.raises(InputError, match=r"b\.wav: "):
        correlate(a, b, *PIPE)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--length", 200), "give --sound-speed"),
        (("--length", "nan", "--sound-speed", 1250), "--length must be"),
        (("--length", 200, "--sound-speed", 0), "--sound-speed must be"),
        (("--length", 200, "--material", "stel", "--diameter", 100, "--wall", 4), "did you mean 'steel'"),
    ],
)
def test_bad_options(pair, options, message):
    with pytest.raises(InputError, match=message):
        correlate(*pair(), *options)
