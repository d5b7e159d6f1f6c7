"""Plain Hydra: `python -m hybrid_tts.evaluation.multirun -m run.sentences=FILE mode=a,b`.

Each job is an experiment of one condition in the job's own folder, so any launcher can run it.
"""

import sys
from dataclasses import dataclass, field
from pathlib import Path

import hydra
from hydra.core.config_store import ConfigStore
from hydra.core.hydra_config import HydraConfig
from hydra.utils import to_absolute_path
from omegaconf import MISSING, DictConfig, OmegaConf

from hybrid_tts.bundled import CONFIGS, RECIPES
from hybrid_tts.errors import HybridTTSError, SettingsError, require


@dataclass(frozen=False)  # Hydra cannot override a frozen node
class RunOptions:
    """What `ablate` takes as options."""

    sentences: str = MISSING
    first: int | None = None
    voice: str | None = None
    corpus: list[str] = field(default_factory=list)
    language: str = "en-us"  # of the corpus; a voice knows its own
    asr: str | None = None
    mos: bool = True
    bfloat16: bool = False


def _run(options: DictConfig) -> None:
    require("eval", "matplotlib", "scipy")
    from hybrid_tts.evaluation.ablation import run_experiment
    from hybrid_tts.evaluation.conditions import Experiment
    from hybrid_tts.evaluation.results import text_table
    from hybrid_tts.evaluation.sentences import load_sentences
    from hybrid_tts.evaluation.voices import VoiceSource
    from hybrid_tts.recognition.judges import Judges
    from hybrid_tts.text.languages import language_code
    from hybrid_tts.voice import voice_language

    if OmegaConf.is_missing(options, "sentences"):
        raise SettingsError("there is nothing to speak; give run.sentences=FILE")
    if options.first is not None and options.first < 1:
        raise SettingsError("run.first must be at least 1")
    job = HydraConfig.get()
    arguments = [item for item in job.overrides.task if not item.lstrip("+").startswith("run.")]
    voice = Path(to_absolute_path(options.voice)) if options.voice else None
    corpora = tuple(Path(to_absolute_path(corpus)) for corpus in options.corpus)
    language = voice_language(voice) if voice else language_code(options.language)
    source = VoiceSource(voice, corpora, language=language)
    results = run_experiment(
        Experiment(),
        arguments,
        source,
        load_sentences(Path(to_absolute_path(options.sentences)), options.first, language),
        Judges(options.asr, options.mos, options.bfloat16, language),
        Path(job.runtime.output_dir),
        jobs=1,
    )
    print(" ".join(arguments), text_table(results), sep="\n", flush=True)


@hydra.main(config_path=str(CONFIGS), config_name="multirun", version_base="1.3")
def main(config: DictConfig) -> None:
    try:
        _run(config.run)
    except HybridTTSError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)


if __name__ == "__main__":
    primary = OmegaConf.merge(
        OmegaConf.load(RECIPES / "default.yaml"),
        {"speech": "tts", "minutes": None, "run": OmegaConf.structured(RunOptions)},
    )
    ConfigStore.instance().store("multirun", primary)
    main()
