"""Targets as users get and give them, and their file."""

import dataclasses
import hashlib
from collections.abc import Iterable, Iterator
from os import PathLike
from pathlib import Path
from typing import Any, Self

import msgspec
import numpy as np
from msgspec import Struct
from numpy.typing import ArrayLike, NDArray

from hybrid_tts.errors import TargetsError
from hybrid_tts.settings.modes import Mode
from hybrid_tts.speak import timeline
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.streams import MAGNITUDE_SIZE, PHASE_SIZE, Streams
from hybrid_tts.speak.synthesizer import Part
from hybrid_tts.speak.timeline import MAX_F0, MAX_SILENCE, MIN_F0, Sentence
from hybrid_tts.system.files import replacing, write_arrays
from hybrid_tts.text.warnings import warn
from hybrid_tts.zips import UnsafeZip, open_zip

FORMAT_VERSION = 1
MAX_FILE_BYTES = 1 << 30
MAX_SECONDS = 600  # of one sentence, or of targets that have no text
# Wide enough for any speech, and narrow enough to tell a wrong unit.
_F0_RANGE, _MAGNITUDE_RANGE, _MAX_STEP = (20, 4000), (-25, 5), 0.1
_ARRAYS = ("times", "f0", "voiced", "magnitude", "phase")


class Origin(Struct, frozen=True):
    """What `predict` or `analyse` knew beyond the arrays."""

    voice: str  # the digest of its files
    arrays: str  # their digest, to tell whether they have been changed
    sentences: tuple[Sentence, ...]
    closing: float  # seconds of silence
    warnings: tuple[str, ...]

    @property
    def rows(self) -> int:
        return sum(len(sentence.times) for sentence in self.sentences)


def _numbers(name: str, given: ArrayLike, shape: tuple[int, ...] | None) -> np.ndarray:
    """A vector of any length if `shape` is None."""
    try:
        array = np.asarray(given)
    except ValueError:
        array = np.array(None)
    if array.dtype.kind not in "biuf":
        raise TargetsError(f"{name} must be an array of real numbers, not {given!r:.40}")
    if array.ndim == 2 and 1 in array.shape and len(shape or (0,)) == 1:
        array = array.ravel()  # MATLAB has no vectors
    if array.shape != (shape or (array.size,)):
        wanted = f"{shape}, a row for each time" if shape else "(N,)"
        raise TargetsError(f"{name} must have the shape {wanted}, not {array.shape}")
    if len(wrong := np.argwhere(~np.isfinite(array))):
        raise TargetsError(f"{name} is not finite in row {wrong[0, 0]}; replace NaN and infinity")
    return array


def _check_range(name: str, values: np.ndarray, limits: tuple[float, float], unit: str) -> None:
    if len(wrong := values[(values < limits[0]) | (values > limits[1])]):
        raise TargetsError(
            f"{name} must be {unit}, between {limits[0]} and {limits[1]}, not {wrong[0]:g}"
        )


def _check_times(times: np.ndarray) -> None:
    if len(times) < 2:
        raise TargetsError(f"targets need at least 2 rows, not {len(times)}")
    steps = np.diff(times)
    if times[0] < 0 or steps.min() <= 0:
        raise TargetsError("times must start at 0 or later, and rise from each row to the next")
    if np.median(steps) > _MAX_STEP or max(steps.max(), times[0]) > MAX_SILENCE:
        raise TargetsError(
            f"times must be in seconds, with most rows under {_MAX_STEP} s apart "
            f"and none over {MAX_SILENCE} s"
        )


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Targets:
    """What speech should sound like, as N rows. `Voice.render` speaks them.

    `Voice.predict` and `Voice.analyse` give a row for each pitch mark. Your own may come at any
    times, such as every 5 ms. The arrays are copied, and wrong ones raise TargetsError.

    Attributes:
        times: (N,) seconds, rising.
        f0: (N,) Hz. It is ignored, and may be 0, where a row is not voiced.
        voiced: (N,) booleans.
        magnitude: (N, 60) natural logs of the RMS magnitude in bands that are evenly spaced in
            mels, from 0 Hz to half the sample rate. White noise of RMS s is log(s) in each.
        sample_rate: Hz that the bands are for. None means that of whichever voice speaks them.
        natural: True if they were measured from speech. Others are taken to be smoother than
            speech, and are sharpened in the modes that do so.
        phase: (N, 90) or None: 45 real and 45 imaginary parts. Only `parametric` reads it.
    """

    times: NDArray[np.floating[Any]]
    f0: NDArray[np.floating[Any]]
    voiced: NDArray[np.bool_]
    magnitude: NDArray[np.floating[Any]]
    _: dataclasses.KW_ONLY
    sample_rate: int | None = None
    natural: bool = False
    phase: NDArray[np.floating[Any]] | None = None
    _origin: Origin | None = None

    def __post_init__(self) -> None:
        times = _numbers("times", self.times, None).astype(np.float64)
        _check_times(times)
        count = len(times)
        f0 = _numbers("f0", self.f0, (count,)).astype(np.float64)
        voicing = _numbers("voiced", self.voiced, (count,))
        _check_range("voiced", voicing, (0, 1), "a boolean or a probability")
        _check_range("f0", f0[voicing > 0.5], _F0_RANGE, "in Hz where voiced")
        magnitude = _numbers("magnitude", self.magnitude, (count, MAGNITUDE_SIZE))
        _check_range("magnitude", magnitude, _MAGNITUDE_RANGE, "a natural log")
        if magnitude.min() >= 0:
            raise TargetsError("magnitude is never negative, so it is not a log; take np.log of it")
        checked = {"times": times, "f0": f0, "voiced": voicing > 0.5}
        checked["magnitude"] = magnitude.astype(np.float32, order="C")
        if self.phase is not None:
            phase = _numbers("phase", self.phase, (count, 2 * PHASE_SIZE))
            _check_range("phase", phase, (-4, 4), "the parts of unit phasors")
            checked["phase"] = phase.astype(np.float32)
        vars(self).update(checked)

    def __len__(self) -> int:
        return len(self.times)

    def __repr__(self) -> str:
        return f"<Targets: {len(self)} rows, {self.duration:.2f} s>"

    @property
    def duration(self) -> float:
        """Seconds to the last row."""
        return float(self.times[-1])

    def replace(
        self,
        *,
        times: ArrayLike | None = None,
        f0: ArrayLike | None = None,
        voiced: ArrayLike | None = None,
        magnitude: ArrayLike | None = None,
    ) -> Self:
        """A copy with other arrays, as in `targets.replace(f0=targets.f0 * 1.2)`.

        The words and the phase stay with their rows, so they are dropped if the number of rows
        changes.
        """
        given = {"times": times, "f0": f0, "voiced": voiced, "magnitude": magnitude}
        changes: dict[str, Any] = {name: new for name, new in given.items() if new is not None}
        if times is not None and len(_numbers("times", times, None)) != len(self):
            changes |= {"phase": None, "_origin": None}
        return dataclasses.replace(self, **changes)

    def save(self, path: str | PathLike[str]) -> None:
        """Write a NumPy .npz file, with an array for each attribute. It holds no pickle."""
        names = (*_ARRAYS, "sample_rate", "natural")
        arrays = {name: value for name in names if (value := getattr(self, name)) is not None}
        if self._origin:
            encoded = msgspec.json.encode(self._origin, enc_hook=np.ndarray.tolist)
            arrays["origin"] = np.frombuffer(encoded, np.uint8)
        with replacing(Path(path), None) as draft, draft.open("wb") as file:
            write_arrays(file, {"format_version": FORMAT_VERSION, **arrays}, compressed=True)

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        """Read an .npz file from `save`, or from any program.

        It needs `f0`, `magnitude`, and `times` or else `frame_period`, in seconds. Without
        `voiced`, a row is voiced where `f0` is above 0.
        """
        try:
            return cls(**_fields(_read_arrays(Path(path))))
        except TargetsError as error:
            raise TargetsError(f"{path}: {error}") from error


def _read_arrays(path: Path) -> dict[str, np.ndarray]:
    remedy = "write it with numpy.savez, from arrays of numbers"
    try:
        with open_zip(path, MAX_FILE_BYTES) as archive:
            return {
                name.removesuffix(".npy"): np.lib.format.read_array(archive.open(name))
                for name in archive.namelist()
            }
    except UnsafeZip as error:
        raise TargetsError(f"the file {error}; {remedy}") from error
    except OSError as error:
        raise TargetsError(f"cannot read it ({error.strerror}); check the path") from error
    except (ValueError, MemoryError, OverflowError) as error:
        raise TargetsError(f"it holds objects or a damaged array; {remedy}") from error


def _scalar(arrays: dict[str, np.ndarray], name: str) -> float:
    """0 if there is none."""
    return float(_numbers(name, arrays.get(name, np.zeros(1)).ravel(), (1,))[0])


def _fields(arrays: dict[str, np.ndarray]) -> dict[str, Any]:
    if _scalar(arrays, "format_version") > FORMAT_VERSION:
        raise TargetsError("a newer release wrote it; upgrade hybrid-tts")
    fields: dict[str, Any] = {name: arrays[name] for name in _ARRAYS if name in arrays}
    if "f0" in fields:
        f0 = _numbers("f0", fields["f0"], None)
        fields.setdefault("voiced", f0 > 0)
        if "frame_period" in arrays:
            fields.setdefault("times", np.arange(len(f0)) * _scalar(arrays, "frame_period"))
    if missing := [name for name in ("f0", "magnitude", "times") if name not in fields]:
        raise TargetsError(
            f"it has no array {missing[0]}; give f0, magnitude, and times or frame_period"
        )
    if "origin" in arrays:
        origin = _parse_origin(arrays["origin"].tobytes())
        fields["_origin"] = origin if origin.rows == fields["times"].size else None
    rate, natural = round(_scalar(arrays, "sample_rate")), bool(_scalar(arrays, "natural"))
    return fields | {"sample_rate": rate or None, "natural": natural}


def _parse_origin(content: bytes) -> Origin:
    def array(_: type, values: Any) -> np.ndarray:
        return np.asarray_chkfinite(values, np.float64)

    try:
        origin = msgspec.json.decode(content, type=Origin, dec_hook=array)
        if all(sentence.is_consistent() for sentence in origin.sentences):
            return origin
    except (msgspec.MsgspecError, TypeError, IndexError):
        pass
    raise TargetsError("its array origin is damaged; leave that out, or save the targets again")


def _digest(targets: Targets) -> str:
    columns = (targets.times, targets.f0, targets.voiced, targets.magnitude)
    return hashlib.sha256(b"".join(column.tobytes() for column in columns)).hexdigest()


def from_parts(
    parts: Iterable[Part], inventory: Inventory, *, natural: bool, warnings: Iterable[str] = ()
) -> Targets:
    times, streams, sentences, closing = timeline.flattened(parts, inventory.sample_rate)
    targets = Targets(
        times,
        np.exp(streams.log_f0, dtype=np.float64),
        streams.voiced,
        streams.magnitude,
        sample_rate=inventory.sample_rate,
        natural=natural,
        phase=np.hstack([streams.real, streams.imaginary]) if streams.real.size else None,
    )
    voice = inventory.manifest.files.digest()
    origin = Origin(voice, _digest(targets), tuple(sentences), closing, tuple(warnings))
    return dataclasses.replace(targets, _origin=origin)


def _streams(targets: Targets, middle_f0: float) -> Streams:
    """With log F0 carried through the rows that give none."""
    given = (targets.f0 >= _F0_RANGE[0]) & (targets.f0 <= _F0_RANGE[1])
    log_f0 = np.full(len(targets), np.log(middle_f0))
    if given.any():
        known = np.log(targets.f0[given].clip(MIN_F0, MAX_F0))
        log_f0 = np.interp(targets.times, targets.times[given], known)
    phase = targets.magnitude[:, :0] if targets.phase is None else targets.phase
    columns: list[Any] = [targets.magnitude, phase[:, :PHASE_SIZE], phase[:, PHASE_SIZE:]]
    return Streams(log_f0.astype(np.float32), targets.voiced, *columns)


def _check_fit(targets: Targets, inventory: Inventory, mode: Mode) -> None:
    if targets.sample_rate not in (None, inventory.sample_rate):
        raise TargetsError(
            f"the targets' bands are for {targets.sample_rate} Hz, and the voice has "
            f"{inventory.sample_rate} Hz; make them with a voice of that rate"
        )
    sentences = targets._origin.sentences if targets._origin else ()
    spans = [targets.times[rows] for _, rows in timeline.sentence_rows(sentences)]
    if (seconds := max(np.ptp(times) for times in spans or [targets.times])) > MAX_SECONDS:
        raise TargetsError(
            f"the targets last {seconds:.0f} s, past the limit of {MAX_SECONDS} s; cut them up"
        )
    if not mode.needs_text:
        return
    phones = {s.phone for each in sentences if each.utterance for s in each.utterance.segments()}
    if not phones or not phones <= set(inventory.phone_set.phones):
        raise TargetsError(
            f"the mode {mode.name} selects by phones, and these targets have none of this voice's; "
            "use a small-unit or vocoder mode, such as small_unit or parametric"
        )


def to_parts(targets: Targets, inventory: Inventory, mode: Mode) -> Iterator[Part]:
    targets = targets.replace()  # checks them again, as an array may have been changed in place
    _check_fit(targets, inventory, mode)
    origin, streams = targets._origin, _streams(targets, inventory.manifest.speaker.middle_f0)
    if origin and origin.arrays == _digest(targets):
        keeps = origin.voice == inventory.manifest.files.digest() and mode.prediction().recorded
        recorded_in = inventory if keeps else None
        yield from timeline.unchanged_parts(streams, origin.sentences, targets.natural, recorded_in)
    else:
        if np.any(targets.voiced & ((targets.f0 < MIN_F0) | (targets.f0 > MAX_F0))):
            warn("Kept the targets' F0 between %g and %g Hz.", MIN_F0, MAX_F0)
        sentences = origin.sentences if origin else ()
        yield from timeline.changed_parts(targets.times, streams, sentences, targets.natural)
    yield origin.closing if origin else 0.0


def warnings_of(targets: Targets) -> tuple[str, ...]:
    """Those that arose as their text was read."""
    return targets._origin.warnings if targets._origin else ()
