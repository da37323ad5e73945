"""Coverage-guided fuzzing of our parsers with atheris; `make fuzz` runs it.

Each target has a process and a corpus of its own. The first input that fails in each place is kept
as FOLDER/TARGET.PLACE, and the run goes on.
"""

import argparse
import logging
import random
import re
import subprocess
import sys
import tempfile
import traceback
from pathlib import Path

_LONGEST_INPUT, _SECONDS_FOR_AN_INPUT = 20_000, 20
_WORD = re.compile(rb"[\w.+-]+")


def modules_with_kernels():
    """numba cannot compile instrumented code."""
    library = Path(__file__).parents[2] / "shared"
    return [
        ".".join(path.relative_to(library).with_suffix("").parts)
        for path in library.rglob("*.py")
        if re.search(r"xlchain\.(kernels|native)\b", path.read_text("utf-8"))
    ]


def fuzz(name, folder, seconds):
    import atheris

    scratch = Path(tempfile.mkdtemp(dir=folder, prefix=".scratch"))
    logging.disable()
    with atheris.instrument_imports(include=["xlchain"], exclude=modules_with_kernels()):
        from tests.formats.test_fuzz import ODD
        from tests.fuzzing.targets import seeds_of, survives

        corpus = folder / "corpus" / name
        corpus.mkdir(parents=True, exist_ok=True)
        for number, seed in enumerate(seeds_of(name)):
            (corpus / f"seed{number}").write_bytes(seed)
            survives(name, scratch, seed)  # imports what is imported late

    def mutate(data, most, seed):
        """Most changes of single bytes only break the syntax, so whole words are changed too."""
        rng, words = random.Random(seed), list(_WORD.finditer(data))
        if not words or rng.random() < 0.4:
            return atheris.Mutate(data, most)
        word, other = rng.choice(words), rng.choice([rng.choice(ODD), rng.choice(words)[0]])
        return (data[: word.start()] + other + data[word.end() :])[:most]

    def try_one(data):
        try:
            survives(name, scratch, data)
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            last = [each for each in frames if "xlchain" in each.filename or each is frames[1]][-1]
            kept = folder / f"{name}.{Path(last.filename).stem}.{last.lineno}"
            if not kept.exists():
                kept.write_bytes(data)
                print(f"{kept}: {error!r:.200}", flush=True)

    flags = [f"-max_total_time={seconds}", f"-timeout={_SECONDS_FOR_AN_INPUT}", "-len_control=0"]
    flags += [f"-max_len={_LONGEST_INPUT}", f"-artifact_prefix={folder}/{name}."]
    atheris.Setup([name, str(corpus), *flags], try_one, custom_mutator=mutate)
    atheris.Fuzz()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", help="default: all")
    parser.add_argument("--seconds", type=int, default=60, help="for each target")
    parser.add_argument("--folder", type=Path, required=True, help="for corpora and findings")
    parser.add_argument("--child", action="store_true", help=argparse.SUPPRESS)
    call = parser.parse_args()
    call.folder.mkdir(parents=True, exist_ok=True)
    if call.child:
        return fuzz(call.targets[0], call.folder, call.seconds)
    from tests.fuzzing.targets import TARGETS

    failed = False
    for name in call.targets or TARGETS:
        for earlier in call.folder.glob(f"{name}.*"):
            earlier.replace(call.folder / "corpus" / name / earlier.name)
        words = [name, "--child", "--seconds", str(call.seconds), "--folder", call.folder]
        command = [sys.executable, "-m", __spec__.name, *words]
        done = subprocess.run(command, stderr=subprocess.PIPE, text=True, errors="replace")
        ending = done.stderr.splitlines()[-(15 if done.returncode else 1) :]
        print(name, *ending, sep="\n    ", flush=True)
        failed |= bool(done.returncode) or any(call.folder.glob(f"{name}.*"))
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
