"""The front end in languages other than US English."""

import logging
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.build.lexicons import copy_lines
from hybrid_tts.errors import CorpusError, HybridTTSError, SettingsError, TextError
from hybrid_tts.prepare.lexicons import load_lexicon
from hybrid_tts.text import ipa
from hybrid_tts.text.espeak.words import share_out
from hybrid_tts.text.features import ARTICULATION, linguistic_features
from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.identification import require_language
from hybrid_tts.text.languages import language_code, language_names, load_language, locale_name
from hybrid_tts.text.passages import complete_length
from hybrid_tts.text.scripts import shipped_script
from hybrid_tts.text.utterance import NoWordsError

FIVE = ("de", "nl", "fr", "es", "ru")
READINGS = Path(__file__).with_name("readings_by_language.txt").read_text("utf-8").splitlines()[1:]
# A word or two in each script. A language is given those that it can read.
SAMPLES = (
    "Mama ta salo, мама дома, καλημέρα, مرحبا, שלום, բարեւ, გამარჯობა, ሰላም, नमस्ते, নমস্কার, ਸਤਿ, "
    "નમસ્તે, ନମସ୍କାର, வணக்கம், నమస్తే, ನಮಸ್ಕಾರ, നമസ്കാരം, ආයුබෝවන්, สวัสดี, မင်္ဂလာ, 안녕, 你好, こんにちは, 12?"
)


def words(code, text, **options):
    return [w for each in FrontEnd(language=code).sentences(text, **options) for w in each.words]


def phones(code, text, **options):
    return [" ".join(word.phones) for word in words(code, text, **options)]


def script(code):
    return shipped_script(code).read_text("utf-8").splitlines()


@pytest.mark.parametrize("row", READINGS)
def test_readings(row):
    code, written, spoken = row.split(" | ")
    assert " ".join(word.text for word in words(code, written)).replace("ё", "е") == spoken


@pytest.mark.parametrize("code", language_names())
def test_every_language_reaches_features(code):
    front_end = FrontEnd(language=code)
    utterance = front_end.transcript(SAMPLES)
    phone_set = front_end.language.phone_set([utterance])
    features = linguistic_features(utterance, phone_set)
    assert len(features) > 8 and np.isfinite(features).all()
    assert set().union(*phone_set.phone_features) <= set(ARTICULATION)


@pytest.mark.parametrize("code", [*FIVE, "cmn", "hi", "en-gb"])
@given(st.text(max_size=60) | st.text("0123456789.,:-/ €%ºªIVXhегв+'", max_size=30))
def test_any_text_gives_phones_and_offsets_in_order(code, text):
    try:
        said = words(code, text)
    except NoWordsError:
        return
    assert all(word.phones and 0 <= word.span[0] < word.span[1] <= len(text) for word in said)
    assert [word.span for word in said] == sorted(word.span for word in said)


@pytest.mark.parametrize(
    ("tag", "code", "locale"),
    [
        ("DE", "de", "de_DE"),
        ("nl_BE", "nl", "nl_NL"),
        ("fr-FR", "fr", "fr_FR"),
        ("pt-BR", "pt-br", "pt_BR"),
        ("en", "en-us", "en_US"),
        ("EN-GB", "en-gb", "en_GB"),
        ("zh-CN", "cmn", "zh_CN"),
    ],
)
def test_tags(tag, code, locale):
    assert (language_code(tag), locale_name(code)) == (code, locale)


@pytest.mark.parametrize(("tag", "near"), [("german", "de"), ("ger", "de"), ("en-au", "en-gb")])
def test_an_unknown_tag_suggests_the_nearest(tag, near):
    with pytest.raises(SettingsError, match=f"did you mean {near},"):
        language_code(tag)


def test_offsets_point_at_what_was_written():
    text = "Die <b>Gro\u0308ße</b> ist 3,5 km, z.\u00a0B. hier."
    spans = [text[slice(*word.span)] for word in words("de", text)]
    assert spans == ["Die", "Gro\u0308ße", "ist", *["3,5 km"] * 4, *["z.\u00a0B."] * 2, "hier"]


@pytest.mark.parametrize(
    ("code", "text", "count"),
    [
        ("de", "Er kam am 3. Mai, d. h. zu spät. Es war Gleis 3. Der Zug war weg.", 3),
        ("de", "Äpfel, Birnen usw. Dann kam J. S. Bach.", 2),
        ("fr", "M. Martin arrive. « Déjà ? » dit-elle. Oui !", 3),
        ("es", "¿Vino el Sr. Ruiz? ¡Sí! Ayer.", 3),
        ("ru", "Это т. н. дом. А. С. Пушкин жил тут.", 2),
        ("hi", "आप कैसे हैं? मैं ठीक हूँ। धन्यवाद।", 3),
        ("cmn", "你好。今天好吗？很好！", 3),
        ("el", "Πώς είσαι; Καλά.", 2),
    ],
)
def test_sentences(code, text, count):
    assert len(list(FrontEnd(language=code).sentences(text))) == count


def test_arriving_text_waits_at_an_ordinal():
    german = load_language("de")
    assert complete_length("Er kam am 3. Mai", german) == 0
    assert complete_length("Er kam. Über", german) == len("Er kam.")
    assert complete_length("你好。今天", load_language("cmn")) == 3


@pytest.mark.parametrize(
    ("code", "text", "rises"),
    [
        ("de", "Kommst du mit?", True),
        ("de", "Mit wem kommst du?", False),
        ("fr", "Qu'est-ce que c'est ?", False),
        ("es", "¿Vienes hoy?", True),
        ("cmn", "你好吗？", False),
        ("de", "Anna, wo bist du?", False),
        ("de", "Weißt du, wo er ist?", True),
        ("cs", "A kde je voda?", False),
        ("pl", "Masz czas?", True),
        ("sr", "Где је вода?", False),
        ("pt-br", "O que você quer?", False),
    ],
)
def test_questions(code, text, rises):
    assert next(FrontEnd(language=code).sentences(text)).rises == rises


def test_a_liaison_stays_with_its_word():
    assert phones("fr", "les amis, les chats") == ["l e0 z", "a0 m i1", "l e0", "ʃ a1"]


@given(
    st.lists(st.lists(st.sampled_from("ptkamis"), min_size=1, max_size=5), min_size=2, max_size=6)
)
def test_merged_words_are_parted_again(singles):
    singles = [tuple(single) for single in singles]
    assert share_out([sum(singles, ())], singles) == singles


def test_tone_length_and_stress_become_features():
    tones = [ipa.features(word.phones[1][:-1]) for word in words("cmn", "麻，马，骂，天")]
    assert len(set(tones)) == 4 and "rising_tone" in tones[0] and "falling_tone" in tones[2]
    long, short = (ipa.features(word.phones[1][:-1]) for word in words("de", "Miete, Mitte"))
    assert "long" in long - short
    assert phones("ru", "з+амок, замо\u0301к") == ["z ɑ1 m ʌ0 k", "z a0 m o1 k"]


def test_a_phone_that_the_voice_lacks_becomes_its_nearest():
    known = FrontEnd(language="de").transcript("Die Schuhe sind gar nicht schön.")
    phone_set = load_language("de").phone_set([known])
    said = FrontEnd({"x": ("ʒ", "uː1", "ŋ")}, "de", phone_set).transcript("x Pfau")
    assert said.words[0].phones == ("ʃ", "uː1", "n")
    assert {segment.phone for segment in said.segments()} <= set(phone_set.phones)


def test_lexicons_and_ssml_take_ipa(tmp_path):
    entries = load_lexicon({"Köln": "/ˈkœlə/", "Chef": "Scheff", "Zeit": "t͡saɪ̯ˈtʰoː"}, "de")
    assert phones("de", "Köln, Chef, Zeit", lexicon=entries) == [
        "k œ1 l ə0",
        "ʃ ɛ1 f",
        "ts aɪ0 tʰ oː1",
    ]
    (tmp_path / "lexicon.txt").write_text("\n".join(copy_lines("", entries, "de")), "utf-8")
    assert load_lexicon(tmp_path / "lexicon.txt", "de") == entries
    markup = '<phoneme ph="ˈʃøːn">x</phoneme> <phoneme alphabet="x-sampa" ph="\'S2:n">y</phoneme>'
    assert phones("de", markup, ssml=True) == ["ʃ øː1 n"] * 2
    assert phones("fr", "l'Oréal", lexicon=load_lexicon({"Oréal": "/ɔʁ/"}, "fr")) == ["l ɔ1 ʁ"]
    with pytest.raises(TextError, match="'Q' is not an IPA symbol"):
        load_lexicon({"a": "/Q/"}, "de")


def test_say_as():
    markup = (
        'am <say-as interpret-as="date" format="mdy">5/3/2020</say-as> '
        '<say-as interpret-as="digits">12</say-as> <say-as interpret-as="characters">ab</say-as>'
    )
    spoken = " ".join(word.text for word in words("de", markup, ssml=True))
    assert spoken == "am dritten mai zweitausendzwanzig eins zwei a b"


def test_another_script_or_language_gets_a_warning(caplog):
    assert len(words("de", "Hallo привет 中")) == 1
    assert "привет 中" in caplog.text
    words("en-us", "Der Zug ist nicht auf dem Gleis, und wir warten.")
    assert "another language (de)" in caplog.text


@pytest.mark.parametrize("code", [*FIVE, "en-us"])
def test_a_corpus_in_the_wrong_language_is_named(code, caplog):
    caplog.set_level(logging.WARNING)
    for chosen in {*FIVE, "en-us"} - {code}:
        with pytest.raises(CorpusError, match=f"--language {code} "):
            require_language(script(code)[:20], load_language(chosen))
    require_language(script(code)[:20], load_language(code))
    for line in script(code)[:120]:
        words(code, line)
    assert not caplog.records


def test_a_relative_of_a_listed_language_is_not_refused():
    require_language(script("nl"), load_language("af"))


def test_threads_may_use_different_languages():
    jobs = [(code, line) for index in range(20) for code in FIVE for line in [script(code)[index]]]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda job: phones(*job), jobs)) == [phones(*job) for job in jobs]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("car park", "k aa1 | p aa1 k"),
        ("far away", "f aa1 r | ax0 w ey1"),
        ("far, away", "f aa1 | ax0 w ey1"),
        ("hot bath water", "hh oh1 t | b aa1 th | w ao1 t ax0"),
        ("near squares", "n ia1 | s k w ea1 z"),
        ("starring tomatoes", "s t aa1 r ih0 ng | t ax0 m aa1 t ow0 z"),
        ("lead pipes", "l eh1 d | p ay1 p s"),
        ("Z [[/ˈnɪə ɒn/]]", "z eh1 d | n ia1 oh0 n"),
    ],
)
def test_british_phones(text, said):
    assert " | ".join(phones("en-gb", text)) == said


def test_british_has_no_r_without_a_vowel_after_it():
    front_end = FrontEnd(language="en-gb")
    for line in script("en")[:300]:
        said = [phone for word in front_end.transcript(line).words for phone in word.phones]
        assert all(b[-1].isdigit() for a, b in zip(said, [*said[1:], "-"], strict=True) if a == "r")


def test_the_list_marks_languages_that_are_too_poor_to_use(capsys):
    from hybrid_tts.cli.text import languages

    languages()
    lines = capsys.readouterr().out.splitlines()
    marked = {line.split()[0] for line in lines if "too poor to use" in line}
    assert {"th", "ja", "he"} <= marked and marked.isdisjoint([*FIVE, "en-us", "cmn", "ko"])


@pytest.mark.parametrize("command", ["script", "check", "build"])
def test_commands_warn_of_a_language_that_is_too_poor(command, tmp_path, caplog):
    from hybrid_tts.build.check.corpus import check_corpus
    from hybrid_tts.build.pipeline import build_voice
    from hybrid_tts.cli.build import script

    run = {
        "script": lambda: script(language="th"),
        "check": lambda: check_corpus(tmp_path / "none", language="th"),
        "build": lambda: build_voice(tmp_path / "none", tmp_path / "voice", language="th"),
    }[command]
    with pytest.raises(HybridTTSError):  # there is no input, so the warning came first
        run()
    assert caplog.text.count("th is too poor to use") == 1


def test_the_studio_warns_of_a_language_that_is_too_poor(tmp_path, caplog):
    from hybrid_tts.studio.session import Studio

    [fault] = Studio(tmp_path, "he").state()["faults"]
    assert "too poor to use" in fault and fault in caplog.text


def test_the_benchmark_tells_a_poor_language_from_a_good_one():
    from benchmarks.languages import measure

    text = measure(["de", "he"])
    assert "| `he` | leaves out most vowels |" in text and "`de`" not in text
