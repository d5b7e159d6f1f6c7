"""The process that trains a build's networks. It reads its job, as JSON, from standard input."""

import json
import logging
import os
import sys
from pathlib import Path

import torch
from filelock import FileLock

from hybrid_tts.build.runtime.workers import exit_with_parent
from hybrid_tts.errors import HybridTTSError
from hybrid_tts.models.examples import Examples
from hybrid_tts.models.training import train_network
from hybrid_tts.settings.build import ModelSettings
from hybrid_tts.settings.schema import from_dict
from hybrid_tts.system.files import replacing


def main() -> int:
    job = json.load(sys.stdin)
    exit_with_parent(job["parent"])
    logging.basicConfig(format="%(message)s")
    logging.getLogger("hybrid_tts").setLevel(job["log_level"])
    torch.set_num_threads(job["threads"])
    model = from_dict(ModelSettings, job["model"])
    examples = Examples([Path(path) for path in job["examples"]], model.frame_ms)
    try:
        for name, output in job["outputs"].items():
            path = Path(output)
            with FileLock(path.with_suffix(".lock")):
                if not path.exists():  # another build may have trained it meanwhile
                    checkpoint = path.with_suffix(".checkpoint")
                    start = Path(job["starts"][name]) if job["starts"] else None
                    network = train_network(examples, model, name == "acoustic", checkpoint, start)
                    with replacing(path) as draft:
                        draft.write_bytes(network)
                    os.unlink(checkpoint)
    except HybridTTSError as error:
        print(error)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
