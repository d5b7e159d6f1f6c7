"""The judges' models. Only the judges' own process may import this, as it loads torch."""

import io
import sys
from collections.abc import Callable, Iterator
from contextlib import redirect_stdout
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import torch

from hybrid_tts.audio.files import read_audio
from hybrid_tts.recognition.judges import RecogniserUnavailable

RATE = 16000
LEVEL = 0.05  # RMS
MARGIN = RATE // 5
DEVICE = "cuda" if torch.cuda.is_available() else "cpu"
_WHISPER_CODES = {"nb": "no", "yue": "zh"}
_EDGE_FRAMES = 5  # more than the padding of Distill-MOS's convolutions reaches
_SETTLING = 4480  # samples of silence after which its features before that edge are constant
_LENGTH_STEP = 6400  # few distinct lengths, so that compiled kernels are used again


def prepared(path: Path) -> np.ndarray:
    """Samples (N,) at one rate and level between silences, so that loudness earns nothing."""
    samples = read_audio(path, RATE)[0]
    rms = np.sqrt(np.mean(np.square(samples)))
    return np.pad((samples * (LEVEL / rms) if rms else samples).clip(-1, 1), MARGIN)


class _SkippingPadding(torch.nn.Module):
    """Distill-MOS pads speech to 7.68 s. This gives the same features without convolving that."""

    def __init__(self, encoder: torch.nn.Module) -> None:
        super().__init__()
        self.encoder = encoder

    def forward(self, audio: torch.Tensor) -> torch.Tensor:
        """(B, samples) to (B, channels, frames)."""
        whole = audio.shape[1]
        sounding = audio.any(dim=0).nonzero()
        needed = (int(sounding.max()) if len(sounding) else 0) + _SETTLING
        kept = min(whole, (needed // _LENGTH_STEP + 1) * _LENGTH_STEP)
        features = self.encoder(audio[:, :kept])
        body, edge = features[..., :-_EDGE_FRAMES], features[..., -_EDGE_FRAMES:]
        skipped = (whole - kept) * features.shape[-1] // kept
        return torch.cat([body, body[..., -1:].expand(-1, -1, skipped), edge], dim=-1)


def _hide_torchaudio(stand_in: ModuleType | None) -> None:
    """It comes with distillmos, is not used, and fails to load beside a newer torch."""
    modules: dict[str, Any] = sys.modules
    modules["torchaudio"] = stand_in


def load_mos_predictor(dtype: torch.dtype) -> Callable[[np.ndarray], float]:
    _hide_torchaudio(ModuleType("torchaudio"))
    import distillmos

    _hide_torchaudio(None)
    with redirect_stdout(io.StringIO()):  # it announces its weights
        model = distillmos.ConvTransformerSQAModel().eval().to(DEVICE)
    model.cnn = _SkippingPadding(model.cnn.to(memory_format=torch.channels_last))
    # The last step, from 0..1 to 1..5, would otherwise round scores to 1/32.
    model.transformer_pool_attn.register_forward_hook(lambda _, __, output: output.float())

    def predict(samples: np.ndarray) -> float:
        with torch.autocast(DEVICE, torch.bfloat16, enabled=dtype == torch.bfloat16):
            return float(model(torch.from_numpy(samples)[None].to(DEVICE)))

    return predict


def load_recogniser(
    name: str, dtype: torch.dtype, language: str = "en"
) -> Callable[[np.ndarray], str]:
    """A Whisper or CTC model by its Hugging Face name or its folder, decoded greedily."""
    _hide_torchaudio(None)
    import transformers

    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()

    def load(kind: Any) -> Any:
        try:  # the hub is contacted only for a model that is not here yet
            return kind.from_pretrained(name, local_files_only=True)
        except (OSError, ValueError, TypeError):
            return kind.from_pretrained(name)

    try:
        is_whisper = load(transformers.AutoConfig).model_type == "whisper"
        kind = (
            transformers.AutoModelForSpeechSeq2Seq if is_whisper else transformers.AutoModelForCTC
        )
        model, processor = load(kind).eval().to(DEVICE, dtype), load(transformers.AutoProcessor)
    except (OSError, ValueError) as error:
        cause = str(error).strip().partition("\n")[0].rstrip(".")
        raise RecogniserUnavailable(
            f"cannot load the recogniser {name} ({cause:.120}); choose wav2vec2, whisper or none, "
            "and be online for a model's first use"
        ) from error

    config = getattr(model, "generation_config", None)
    multilingual = getattr(config, "is_multilingual", False)
    language = _WHISPER_CODES.get(language, language)
    known = getattr(config, "lang_to_id", {}) if multilingual else ["<|en|>"]
    if is_whisper and f"<|{language}|>" not in known:
        raise RecogniserUnavailable(f"{name} cannot hear {language}; name another model with --asr")

    def recognise(samples: np.ndarray) -> str:
        inputs = processor(audio=samples, sampling_rate=RATE, return_tensors="pt").to(DEVICE, dtype)
        if not is_whisper:
            return processor.decode(model(**inputs).logits[0].argmax(dim=-1))
        tokens = model.generate(
            **inputs,
            language=language if multilingual else None,
            num_beams=1,
            max_new_tokens=max(96, 12 * len(samples) // RATE),  # ends a loop of repeated words
        )
        return processor.decode(tokens[0], skip_special_tokens=True)

    return recognise


def verdicts(
    tasks: dict[str, dict[Path, Path]], models: dict[str, str], bfloat16: bool, language: str
) -> Iterator[tuple[Path, float | str]]:
    """For each kind of verdict, and each of its keys and audio files, the key and the verdict."""
    dtype = torch.bfloat16 if bfloat16 else torch.float32
    # The recogniser comes first, as its name is what a user may have mistyped.
    for kind, files in sorted(tasks.items()):
        is_mos = kind == "mos"
        model = (
            load_mos_predictor(dtype) if is_mos else load_recogniser(models[kind], dtype, language)
        )
        for key, audio in files.items():
            with torch.inference_mode():
                yield key, model(prepared(audio))
