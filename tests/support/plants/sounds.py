"""Made-up recordings of a leaking pipe."""

import wave

import numpy as np
from scipy.io import wavfile

LENGTH, SPEED = 200.0, 1250.0


def recordings(seed, distance, seconds=20, rate=8000, band=(200, 1500), decibels=-10, hum=3.0, colour=0.0):
    """Two sensors' sound. The leak's power is `decibels` over that of each one's own background, whose spectrum falls
    as frequency to the power `colour`. A pump beyond A hums in both. A `distance` of None is no leak."""
    chance, count = np.random.default_rng(seed), round(seconds * rate)
    hertz, time = np.fft.rfftfreq(count, 1 / rate), np.arange(count) / rate

    def sound(spectrum):
        samples = np.fft.irfft(spectrum, count)
        return samples / samples.std()

    leak = np.fft.rfft(chance.normal(size=count)) * ((band[0] <= hertz) & (hertz <= band[1]))
    pitch, phases, pair = chance.uniform(24, 50), chance.uniform(0, 6.28, 12), []
    for metres, from_pump in ((distance or 0, 0), (LENGTH - (distance or 0), LENGTH)):
        samples = sound(np.fft.rfft(chance.normal(size=count)) / np.maximum(hertz, 20) ** (colour / 2))
        if distance is not None:
            samples += 10 ** (decibels / 20) * sound(leak * np.exp(-2j * np.pi * hertz * metres / SPEED))
        heard = time - from_pump / SPEED
        turns = 2 * np.pi * pitch * (heard + 0.002 * np.sin(0.7 * heard))  # its speed wanders
        samples += sum(hum / order * np.sin(order * turns + phase) for order, phase in enumerate(phases, 1))
        pair.append(samples / np.abs(samples).max() / 1.5)
    return pair


def save(path, samples, rate=8000, form="16"):
    if form == "24":
        with wave.open(str(path), "wb") as file:
            file.setparams((1 if samples.ndim == 1 else samples.shape[1], 3, rate, 0, "NONE", ""))
            file.writeframes((samples * (2**31 - 1)).astype("<i4").reshape(-1, 1).view("u1")[:, 1:].tobytes())
    elif form == "8":
        wavfile.write(path, rate, (samples * 127 + 128).astype("u1"))
    elif form.isdigit():
        wavfile.write(path, rate, (samples * (2 ** (int(form) - 1) - 1)).astype(f"int{form}"))
    else:
        wavfile.write(path, rate, samples.astype(form))
    return path
