"""The judges' process. It reads its job from standard input, and answers a line for each verdict.

A line is JSON: null, or the message of the error that ended the job.
"""

import json
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any, TextIO

import torch

from hybrid_tts.build.runtime.workers import exit_with_parent
from hybrid_tts.errors import HybridTTSError
from hybrid_tts.recognition.models import load_mos_predictor, load_recogniser, prepared
from hybrid_tts.system.files import replacing


def _work(job: dict[str, Any], answers: TextIO) -> None:
    dtype = torch.bfloat16 if job["bfloat16"] else torch.float32
    # The recogniser comes first, as its name is what a user may have mistyped.
    for kind, tasks in sorted(job["tasks"].items()):
        model = (
            load_mos_predictor(dtype)
            if kind == "mos"
            else load_recogniser(job["models"][kind], dtype)
        )
        for output, audio in tasks.items():
            with torch.inference_mode():
                verdict = model(prepared(Path(audio)))
            with replacing(Path(output)) as draft:
                draft.write_text(json.dumps(verdict))
            print("null", file=answers, flush=True)


def main() -> int:
    job, answers = json.load(sys.stdin), sys.stdout
    exit_with_parent(job["parent"])
    try:
        with redirect_stdout(sys.stderr):
            _work(job, answers)
    except HybridTTSError as error:
        print(json.dumps(str(error)), flush=True)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
