"""Fit the weights that choose a homograph's sense.

    python -m recipes.train_homographs FOLDER

FOLDER holds wordids.tsv, and as train.tsv the training part, of Google's WikipediaHomographData.
A tenth of its sentences is held out for `python -m benchmarks.pronunciation`.
"""

import argparse
import logging
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy import optimize, sparse

from hybrid_tts.system.files import make_folder, replacing
from hybrid_tts.text.english.lexicon import listing
from hybrid_tts.text.english.notation import Notation
from hybrid_tts.text.english.senses import SENSE_TABLE, SLOTS, WEIGHTS, outline
from recipes.homograph_examples import everyday, read_table, wikipedia

PENALTY = 0.5  # on the squared weights
EVERYDAY_WEIGHT = 3.0
# Slips in the data's own transcriptions.
CORRECTED = {
    "abuses_nou": "ə'bjusəz", "abuses_vrb": "ə'bjuzəz", "affiliate_vrb": "ə'fɪliˌeɪt",
    "approximate_vrb": "ə'pɹɑksəˌmeɪt", "moderate_vrb": "'mɑdɚˌeɪt", "ornament_vrb": "'ɔɹnəˌmɛnt",
    "reading_en": "'ɹidɪŋ", "reading_geo": "'ɹɛdɪŋ", "document_nou": "'dɑkjəmənt",
    "conflict_nou": "'kɑnflɪkt", "convict_nou": "'kɑnvɪkt", "addict_nou": "'ædɪkt",
}  # fmt: skip


def _kind(row: dict[str, str]) -> str:
    name = row["wordid"].partition("_")[2]
    if name == "vrb" or row["label"] == "verb":
        return "verb"
    if name in ("geo", "nam", "es", "bible"):
        return "name"
    return "adjective" if name == "adj" else "noun"


def sense_table(folder: Path) -> str:
    """Each sense in the lexicon's own phones where it has that reading."""
    rows: dict[str, list[str]] = {}
    notation = Notation("", {})
    for row in read_table(folder / "wordids.tsv"):
        given = notation.read_ipa(CORRECTED.get(row["wordid"], row["pronunciation"]))
        own = (entry.phones for entry in listing(row["homograph"]).main)
        phones = next((each for each in own if outline(each) == outline(given)), given)
        phones = tuple(" ".join(phones).replace("iy1 r", "ih1 r").split())  # as the lexicon has it
        rows.setdefault(row["homograph"], []).append(" ".join([_kind(row), *phones]))
    return "".join(" | ".join([word, *each]) + "\n" for word, each in rows.items())


def fit(cases: Sequence[tuple[list[list[int]], int, float]]) -> np.ndarray:
    """Conditional logistic regression, from each case's slots, true sense and weight."""
    rows = [slots for case, *_ in cases for slots in case]
    used, columns = np.unique(np.concatenate(rows), return_inverse=True)
    starts = np.cumsum([0, *map(len, rows)])
    matrix = sparse.csr_array((np.ones(len(columns)), columns, starts))
    sizes = [len(case) for case, *_ in cases]
    firsts = np.cumsum([0, *sizes[:-1]])
    true, weight = firsts + [case[1] for case in cases], np.array([case[2] for case in cases])

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        scores = matrix @ weights
        logs = scores - np.repeat(np.logaddexp.reduceat(scores, firsts), sizes)
        errors = np.exp(logs) * np.repeat(weight, sizes)
        errors[true] -= weight
        value = PENALTY * weights @ weights / 2 - weight @ logs[true]
        return value, matrix.T @ errors + PENALTY * weights

    table = np.zeros(SLOTS, np.float16)
    options = {"maxiter": 150}
    table[used] = optimize.minimize(
        loss, np.zeros(len(used)), jac=True, method="L-BFGS-B", options=options
    ).x
    return table


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    logging.disable(logging.WARNING)  # of the other scripts in Wikipedia's sentences
    make_folder(SENSE_TABLE.parent)
    with replacing(SENSE_TABLE) as draft:
        draft.write_text(sense_table(folder), "utf-8")
    examples = [(each, 1.0) for each in wikipedia(folder) if not each.is_held_out]
    examples += [(each, EVERYDAY_WEIGHT) for each in everyday()]
    cases = [(slots, each.sense, weight) for each, weight in examples if (slots := each.slots())]
    print(f"fitting to {len(cases)} of {len(examples)} sentences")
    with replacing(WEIGHTS) as draft:
        np.save(draft, fit(cases))


if __name__ == "__main__":
    main()
