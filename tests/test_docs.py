"""The examples in the README and in docs/.

A page's examples run in order in one folder, which starts with the files of `provide`. Every Python
block runs, and every `hybrid-tts` line that is quick. The other lines are parsed by the real
command line, and Hydra's applications compose their config. docs/development.md has the marks.
"""

import ast
import asyncio
import re
import shlex
import shutil
import subprocess
import sys
import threading
import zipfile
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from unittest import mock

import pytest
import soundfile
from hydra.core.override_parser.overrides_parser import OverridesParser
from markdown_it import MarkdownIt

from hybrid_tts import Voice
from hybrid_tts.cli import main as command_line
from hybrid_tts.server.app import make_app
from hybrid_tts.server.service import Service
from hybrid_tts.settings.modes import MODES
from hybrid_tts.web.running import address_of, bind, http_server, serve

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# These train, download a recogniser, or serve until they are stopped.
SLOW = re.compile(r"hybrid-tts (build|align|evaluate|ablate|serve|studio|talk|listen serve)\b")
# What only a slow command makes, or only the reader has.
NOT_PROVIDED = ("ablation/", "natural/", "ours/", "voices/meine", "--top-up")
SERVER = "127.0.0.1:5000"
SHELLS = ("", "sh", "bash", "shell", "console")
TEXT = "The tide came in over the sand.\nNine men ran along the road.\n"
_PLACEHOLDER = re.compile(r"[A-Z][A-Z_]+")
_MARK = re.compile(r"<!-- (not run|file): (.+?) -->")
_OPTIONAL = re.compile(r"(?<= )\[([^\[\]]*)\](\.\.\.)?")


def blocks(markdown):
    """Each fenced block's language, first line's number, text and marks."""
    marks = {}
    for token in MarkdownIt().parse(markdown):
        if token.type == "fence":
            yield token.info.strip(), token.map[0] + 2, token.content, marks
        marks = dict(_MARK.findall(token.content)) if token.type == "html_block" else {}


def commands(block):
    """The words of each of this package's commands, and the file that its `>` names, if any."""
    for line in block.replace("\\\n", " ").splitlines():
        if "hybrid-tts " not in line and " -m hybrid_tts" not in line:
            continue
        if not re.search("[\"']", line):  # a synopsis, all of whose options are tried at once
            line = _OPTIONAL.sub(lambda match: match[1].replace(" | ", " "), line)
        lexer = shlex.shlex(line.removeprefix("$ "), posix=True, punctuation_chars="|&;<>")
        lexer.whitespace_split = True
        parts, files = [[]], {}
        for word in lexer:
            if word == ">":
                files[len(parts) - 1] = next(lexer)
            elif word and not word.strip("|&;<>"):
                parts.append([])
            elif parts[-1] or "=" not in word:  # not a variable that is set for the command
                parts[-1].append(word)
        for index, words in enumerate(parts):
            if words[:3] == ["python", "-m", "hybrid_tts"]:
                yield ["hybrid-tts", *words[3:]], files.get(index)
            elif re.match(r"hybrid-tts |python -m hybrid_tts\.", " ".join(words)):
                yield words, files.get(index)


def write_book(path, chapters):
    numbers = range(1, chapters + 1)
    items = "".join(f'<item id="c{n}" href="{n}.html" media-type="text/html"/>' for n in numbers)
    spine = "".join(f'<itemref idref="c{n}"/>' for n in numbers)
    container = '<container><rootfiles><rootfile full-path="book.opf"/></rootfiles></container>'
    package = f"<package><manifest>{items}</manifest><spine>{spine}</spine></package>"
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("mimetype", "application/epub+zip")
        book.writestr("META-INF/container.xml", container)
        book.writestr("book.opf", package)
        for n in numbers:
            book.writestr(f"{n}.html", f"<h1>Day {n}</h1><p>Zorblat woke.</p>")


def provide(folder, voice, corpus):
    """What the examples take the reader to have. Add to it for an example that needs more."""
    for name in ("mine", "paper"):
        shutil.copytree(voice, folder / "voices" / name)
    shutil.copy(ROOT / "tests/fixtures/voice_format_3.voice", folder / "my-voice.voice")
    (folder / "sentences.txt").write_text("tide|The tide came in.\nmen|Nine men ran.\n")
    for name in ("book.txt", "novel.txt", "notes.md"):
        (folder / name).write_text(TEXT)
    write_book(folder / "book.epub", 7)
    (folder / "film.srt").write_text("1\n00:00:01,000 --> 00:00:03,000\nHello there.\n")
    (folder / "recordings/wavs").mkdir(parents=True)
    soundfile.write(folder / "recording.wav", *soundfile.read(corpus / "take00.wav"))


@contextmanager
def own_server():
    """The address of a server of the starter, to stand for SERVER."""
    with bind("127.0.0.1", 0) as socket, closing(Service({"starter": Voice.load()})) as service:
        server, address = http_server(make_app(service, None)), address_of(socket)
        thread = threading.Thread(target=asyncio.run, args=[serve(server, socket, [])])
        thread.start()
        try:
            yield address
        finally:
            server.should_exit = True
            thread.join()


def run_python(code, names, where):
    with ExitStack() as stack:
        if SERVER in code:
            code = code.replace(SERVER, stack.enter_context(own_server()))
        exec(compile(code, where, "exec"), names)


def run_imports(code, names, where):
    tree = ast.parse(code, where)
    tree.body = [node for node in tree.body if isinstance(node, ast.Import | ast.ImportFrom)]
    exec(compile(tree, where, "exec"), names)


def run_command(words, file, only_parse):
    """Whether it succeeds."""
    line = " ".join(words)
    is_quick = not (
        only_parse
        or SLOW.match(line)
        or any(map(_PLACEHOLDER.fullmatch, words))
        or any(word in NOT_PROVIDED for word in words)
    )
    with pytest.MonkeyPatch.context() as patch, ExitStack() as stack:
        if not is_quick:
            patch.setattr(command_line._GuardedCommand, "invoke", lambda *_: None)
        elif file and Path(file).resolve().is_relative_to(Path.cwd()):
            patch.setattr(sys, "stdout", stack.enter_context(open(file, "w", encoding="utf-8")))
        return command_line.main(words[1:]) == 0


def compose_job(words):
    """Whether a Hydra application composes the line's last job. Launchers need not be installed."""
    _, _, module, *given = words
    arguments = []
    for word in given:
        if "=" in word and not word.startswith("-"):
            override = OverridesParser.create().parse_override(word)
            if override.is_sweep_override():
                word = f"{override.get_key_element()}={[*override.sweep_string_iterator()][-1]}"
        if word not in ("-m", "--multirun") and not word.startswith(("hydra/", "hydra.launcher")):
            arguments.append(word)
    shown = [] if {"--cfg", "--help", "--info"} & set(given) else ["--cfg", "job"]
    done = subprocess.run([sys.executable, "-m", module, *shown, *arguments], check=False)
    return done.returncode == 0


def run_examples(markdown, name):
    names = {"__name__": "__main__"}
    for language, line, text, marks in blocks(markdown):
        only_parse = "not run" in marks
        if "file" in marks:
            Path(marks["file"]).parent.mkdir(parents=True, exist_ok=True)
            Path(marks["file"]).write_text(text, "utf-8")
        elif language in ("python", "py"):
            (run_imports if only_parse else run_python)("\n" * (line - 1) + text, names, name)
        elif language in SHELLS:
            for words, file in commands(text):
                is_hydra = words[0] == "python"
                works = compose_job(words) if is_hydra else run_command(words, file, only_parse)
                assert works, f"{name}:{line}: {shlex.join(words)}"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HYBRID_TTS_DATA", str(tmp_path / ".data"))
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    with mock.patch.dict(MODES):  # an example may register a mode
        yield tmp_path


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_examples_work(page, folder, tiny_voice, tiny_corpus):
    provide(folder, tiny_voice, tiny_corpus)
    run_examples(page.read_text("utf-8"), str(page))


@pytest.mark.parametrize(
    ("language", "example", "error"),
    [
        ("python", "from hybrid_tts import Voice\nVoice.lode()", AttributeError),
        ("sh", "hybrid-tts say Hello --mode nonsense -o a.wav", AssertionError),
        ("sh", "cd x && hybrid-tts build CORPUS \\\n  --outptu voice  # slow", AssertionError),
        ("", "hybrid-tts check CORPUS [--json] [--jason]", AssertionError),
        ("sh", "python -m hybrid_tts.evaluation.multirun -m mode.nonsense=1,2", AssertionError),
    ],
)
def test_a_wrong_example_fails(folder, language, example, error):
    with pytest.raises(error):
        run_examples(f"Text.\n\n```{language}\n{example}\n```\n", "page.md")


def test_a_mark_holds_for_the_next_block_alone(folder):
    page = """
<!-- file: texts/one.txt -->
```text
Hello.
```

<!-- not run: it is slow -->
```sh
hybrid-tts say -f texts/one.txt -o parsed.wav
```

```sh
hybrid-tts say -f texts/one.txt -o said.wav
```

<!-- not run: it is slow -->
```python
from hybrid_tts import Voice
raise SystemExit
```
"""
    run_examples(page, "page.md")
    assert [path.name for path in folder.glob("*.wav")] == ["said.wav"]
    with pytest.raises(ImportError):
        run_examples(page.replace("Voice", "Vioce"), "page.md")
