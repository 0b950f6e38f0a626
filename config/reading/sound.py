"""Reading sound recordings from WAV files."""

import io
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...core.errors import InputError
from .text import MEBIBYTE, read_bytes

LARGEST_FILE = 512 * MEBIBYTE
RATES = (200, 384_000)  # Hz
LONGEST = 600.0  # s; the rest is left out
_CLIPPED, _TOO_CLIPPED = 0.0005, 0.01  # shares of the samples


@dataclass(frozen=True)
class Recording:
    name: str
    rate: int  # Hz
    samples: np.ndarray
    warnings: tuple[str, ...] = ()


def read_pair(first: Path, second: Path | None) -> tuple[Recording, Recording]:
    """Two recordings of one channel each, or the left and right channels of one."""
    if second is None:
        rate, channels, notes = _read_wav(first)
        if len(channels) != 2:
            have = "one channel" if len(channels) == 1 else f"{len(channels)} channels"
            raise InputError(f"{first}: it has {have}; give two recordings, or one in stereo")
        left = _checked(f"{first}, left channel", rate, channels[0], notes)
        pair = left, _checked(f"{first}, right channel", rate, channels[1], [])
    else:
        pair = _read_mono(first), _read_mono(second)
    if np.array_equal(pair[0].samples, pair[1].samples):
        raise InputError(f"{pair[0].name} and {pair[1].name} are the same recording; one from each sensor is needed")
    return pair


def _read_mono(path: Path) -> Recording:
    rate, channels, notes = _read_wav(path)
    # Recorders often save one sensor as stereo, with the other channel a copy or empty.
    live = [channel for channel in channels if not _is_silent(channel)] or [channels[0]]
    if any(not np.array_equal(channel, live[0]) for channel in live[1:]):
        notes.append(f"{path}: it has {len(channels)} different channels, and only the first is used")
    return _checked(str(path), rate, live[0], notes)


def _read_wav(path: Path) -> tuple[int, np.ndarray, list[str]]:
    from scipy.io import wavfile

    content = read_bytes(path, LARGEST_FILE)
    if content[:4] not in (b"RIFF", b"RIFX", b"RF64") or content[8:12] != b"WAVE":
        raise InputError(f"{path}: this is not a WAV file" if content else f"{path}: the file is empty")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about chunks of notes and cue marks, which do no harm
        content, notes = _mended(path, content)
        try:
            rate, samples = wavfile.read(io.BytesIO(content))
        except Exception as error:  # a damaged header fails in many ways
            reason = str(error) if isinstance(error, ValueError) else "its header is damaged"
            raise InputError(f"{path}: cannot be read as PCM or float WAV: {reason}") from None
    if not RATES[0] <= rate <= RATES[1]:
        raise InputError(f"{path}: its rate is {rate} Hz; it must be from {RATES[0]} to {RATES[1]:,} Hz")
    if not len(samples):
        raise InputError(f"{path}: the recording is empty")
    if len(samples) > LONGEST * rate:
        notes.append(f"{path}: only its first {LONGEST:g} s are used")
    samples = samples[: int(LONGEST * rate)]
    if not np.isfinite(samples).all():
        raise InputError(f"{path}: some of its samples are not numbers")
    return rate, samples.reshape(len(samples), -1).T, notes


def _mended(path: Path, content: bytes) -> tuple[bytes, list[str]]:
    """A recorder that lost its power, or wrote to a pipe, leaves the sizes in the header wrong."""
    place, frame = 12, 0
    while content.startswith(b"RIFF") and place + 8 <= len(content):
        name, start = content[place : place + 4], place + 8
        size = int.from_bytes(content[place + 4 : start], "little")
        if name == b"fmt ":
            frame = int.from_bytes(content[start + 12 : start + 14], "little")
        elif name == b"data" and frame:
            there = len(content) - start
            kept = (size if 0 < size <= there else there) // frame * frame
            head = b"RIFF" + (start + kept - 8).to_bytes(4, "little") + content[8 : place + 4]
            notes = [f"{path}: the file is cut short; what is there is used"] if there < size < 2**31 - 2**16 else []
            return head + kept.to_bytes(4, "little") + content[start : start + kept], notes
        place = start + size + size % 2
    return content, []


def _is_silent(samples: np.ndarray) -> bool:
    """Constant, or no more than the last bit's dither."""
    inner = samples[(samples != samples.min()) & (samples != samples.max())]
    spread = float(samples.max()) - float(samples.min())
    return not spread or (samples.dtype.kind != "f" and spread <= 512 and (not inner.size or not np.ptp(inner)))


def _checked(name: str, rate: int, samples: np.ndarray, notes: list[str]) -> Recording:
    if _is_silent(samples):
        raise InputError(f"{name}: the recording is silent; check the sensor, its cable and the gain")
    low, high = float(samples.min()), float(samples.max())
    at_limits = np.count_nonzero(samples == samples.min()) + np.count_nonzero(samples == samples.max())
    share = at_limits / len(samples) if at_limits > 10 else 0.0
    if share > _CLIPPED:
        message = f"{name}: the recording is clipped in {share:.1%} of its samples"
        if share > _TOO_CLIPPED:
            raise InputError(f"{message}; lower the gain and record again")
        notes = [*notes, f"{message}; a lower gain would be better"]
    return Recording(name, rate, (samples / (high - low)).astype(np.float32), tuple(notes))
