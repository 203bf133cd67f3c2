"""Fuzz a reader with atheris: python -m tests.fuzz TARGET CORPUS -max_total_time=600

The targets are in tests/support/fuzzing.py.
"""

import sys
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["scvdr"]):
    import scvdr.jobs.check.run
    import scvdr.records.codec  # noqa: F401
    from tests.support.fuzzing import TARGETS, seeds

if __name__ == "__main__":
    target, corpus = TARGETS[sys.argv[1]], Path(sys.argv[2])
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds(target)):
        (corpus / f"seed-{number}").write_bytes(seed)
    atheris.Setup([sys.argv[0], "-timeout=5", f"-artifact_prefix={corpus}-", *sys.argv[2:]], target)
    atheris.Fuzz()
