"""messages.csv, the `messages` command and the protocols."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile

from hybrid_tts import CorpusError, Voice, VoiceError, build_voice
from hybrid_tts.audio.writer import pcm_bytes, wav_bytes
from hybrid_tts.build.corpus.layouts import list_audio, list_messages, load_corpus
from hybrid_tts.build.messages import bank_messages, earlier_sources
from hybrid_tts.prepare.packing import pack_voice
from tests.messages.conftest import RATE, gain_of, played, sound, write_bank
from tests.server.conftest import _serving

ROWS = [
    ("m1", "Hello, dear.", "", sound(1)),
    ("m2", "Grüß dich!", "warm", sound(2, rate=8000), 8000),
    ("m3", "[laughs]", "", sound(3)),
]


@pytest.fixture
def corpus(tmp_path):
    write_bank(tmp_path / "corpus", ROWS)
    return tmp_path / "corpus"


@pytest.mark.parametrize(
    ("content", "encoding"),
    [
        ("m1|Hello, dear.\r\nm2|Grüß dich!|warm\r\n\r\nm3|[laughs]\r\n", "utf-16"),
        ('ID,Text,Tone\nm1,"Hello, dear.",\nm2.wav,Grüß dich!,warm\nm3,[laughs],\n,,\n', "cp1252"),
        ("Mine;;\ntone;text;id\n;Hello, dear.;m1\nwarm;Grüß dich!;M2\n;[laughs];m3", "utf-8-sig"),
        ("id | text | tone\nm1 | Hello, dear. |\nm2 | Grüß dich! | warm\nm3 | [laughs]", "utf-8"),
    ],
)
def test_the_table_as_people_save_it(corpus, content, encoding):
    (corpus / "messages.csv").write_bytes(content.encode(encoding))
    found = [(each.id, each.text, tone) for each, tone in list_messages(corpus)]
    assert found == [row[:3] for row in ROWS]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("id|text|tone\nm1|Hi.|\nm9|Lost.|\n", "line 3: the message 'm9' has no audio file"),
        ("", "is empty"),
        ("id|text|tone\nm1||\n", "line 2: a message needs"),
        ("id,text,tone\nm1,Hello, dear\n", "put it in quotes"),
    ],
)
def test_no_row_is_passed_over(corpus, content, cause):
    (corpus / "messages.csv").write_text(content)
    with pytest.raises(CorpusError, match=cause):
        list_messages(corpus)


def test_a_message_is_a_take_only_if_it_is_listed_as_one(corpus):
    (corpus / "metadata.csv").write_text("m1|Hello, dear.\n")
    loaded = load_corpus(corpus)
    assert ([each.id for each in loaded.recordings], loaded.problems) == (["m1"], ())
    assert list_audio(corpus).recordings == ()


def test_an_unreadable_message_stops_the_build(tiny_corpus, corpus, tmp_path):
    shutil.copytree(tiny_corpus, corpus, dirs_exist_ok=True)
    (corpus / "messages" / "m2.wav").write_bytes(b"not audio")
    with pytest.raises(CorpusError, match="the message m2 cannot be banked"):
        build_voice(corpus, tmp_path / "voice")


@pytest.mark.parametrize("is_packed", [False, True])
def test_changes_need_no_rebuild_or_restart(run, voice_copy, corpus, tmp_path, is_packed):
    if is_packed:
        pack_voice(voice_copy, voice_copy := tmp_path / "a.voice")
    voice, command = Voice.load(voice_copy), ("messages", "--voice", voice_copy)
    assert run(*command, "--from", corpus).out == "The voice has 3 messages.\n"
    assert played(voice.synthesize("hello dear")) == ["m1"]
    run(*command, "--add", corpus / "messages" / "m3.wav", "--text", "Hello, dear.")
    run(*command, "--from", corpus)
    assert played(voice.synthesize("hello dear")) == ["m3-2"]
    assert "Hello, dear.  (recorded again)" in run(*command).out.splitlines()[0]
    run(*command, "--remove", "m3-2")
    write_bank(corpus, ROWS[1:])
    run(*command, "--from", corpus)
    assert not played(voice.synthesize("hello dear"))
    assert [each["id"] for each in json.loads(run(*command, "--json").out)] == ["m2", "m3"]
    assert is_packed or len(list((voice_copy / "messages").iterdir())) == 2


def test_a_rebuild_replaces_only_what_its_corpus_gave(voice_copy, tiny_corpus, corpus, tmp_path):
    bank_messages(voice_copy, [shutil.copytree(corpus, tmp_path / tiny_corpus.name)], "en-us")
    assert earlier_sources(voice_copy, [corpus]) == {tiny_corpus.name}  # it may have been renamed
    assert earlier_sources(voice_copy, [tmp_path]) == set()
    assert bank_messages(voice_copy, [tmp_path], "en-us") == 3


def test_say(run, refusal, banked):
    voice = ("--voice", banked.inventory.path)
    run("say", "i love you", "--tone", "teasing", "-o", "a.wav", "--timings", "a.srt", *voice)
    wanted = banked.synthesize("I love you.", tone="teasing").audio
    np.testing.assert_allclose(soundfile.read("a.wav")[0], wanted, atol=1e-4)
    assert "i love you" in Path("a.srt").read_text()
    assert "choose from" in refusal("say", "Hi.", "--tone", "x", "-o", "b.wav", *voice)


def test_export(run, refusal, voice_copy, corpus):
    odd = [("m4", "=cmd/../con?", "", sound(4)), ("m5", "hello dear.", "", sound(5))]
    write_bank(corpus, [*ROWS, *odd, ("m6", "NUL", "", sound(6))])
    bank_messages(voice_copy, [corpus], "en-us")
    for _ in range(2):
        assert run("messages", "--voice", voice_copy, "--export", "out").code == 0
    with open("out/messages.csv", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [row["file"] for row in rows[1:]] == [
        "Grüß dich! (warm).wav",
        "[laughs].wav",
        "cmd con.wav",
        "hello dear.wav",
        "message 6.wav",
    ]
    assert rows[3]["text"].startswith("'=")
    samples, rate = soundfile.read(f"out/{rows[1]['file']}")
    assert (rate, gain_of(samples, ROWS[1][3])) == (8000, 1)
    assert len(list_messages(Path("out"))) == 6
    assert "corpus" in refusal("messages", "--voice", voice_copy, "--export", corpus)


def test_no_output_replaces_a_message(refusal, voice_copy, corpus):
    bank_messages(voice_copy, [corpus], "en-us")
    assert "corpus" in refusal("say", "Hi.", "-o", corpus / "messages" / "m1.wav")
    assert "voice" in refusal(
        "say", "Hi.", "-o", "a.wav", "--timings", voice_copy / "messages.json"
    )


def test_damage_is_named(voice_copy, corpus):
    bank_messages(voice_copy, [corpus], "en-us")
    for path in (voice_copy / "messages").iterdir():
        path.write_bytes(path.read_bytes()[::-1])
    with pytest.raises(VoiceError, match="checksum"):
        Voice.load(voice_copy).synthesize("[laughs]")
    (voice_copy / "messages.json").write_text('{"format_version": 2}')
    with pytest.raises(VoiceError, match="upgrade"):
        Voice.load(voice_copy)


def test_the_stored_format_opens(voice_copy):
    stored = Path(__file__).parents[1] / "fixtures" / "messages_format_1"
    voice = Voice.load(shutil.copytree(stored, voice_copy, dirs_exist_ok=True))
    gain_of(voice.synthesize("i love you", tone="teasing").audio, sound(2, 0.1))
    assert played(voice.synthesize("I love you. [laughs]")) == ["m1", "m3"]


def test_the_protocols(banked):
    plain, teasing = (banked.synthesize("No. I love you.", tone=t).audio for t in (None, "teasing"))
    text = "no. i love you"
    with _serving({"mine": banked}) as served:
        post = served.client.post
        reply = post("/synthesize", json={"text": text, "tone": "teasing"})
        assert reply.content == wav_bytes(teasing, RATE)
        assert post("/process", data={"INPUT_TEXT": text}).content == wav_bytes(plain, RATE)
        assert post("/api/speak", json={"text": text, "tone": "cross"}).status_code == 400

        def openai(instructions):
            body = {"input": text, "response_format": "pcm", "instructions": instructions}
            return post("/v1/audio/speech", json=body).content

        assert openai("Speak cheerfully.") == openai(None) != openai("Teasing.")
        assert len(openai(None)) == pytest.approx(1.5 * len(pcm_bytes(plain)), abs=8)
