"""The commands and the 64-bit DLL. They change the machine's registry, and put it back."""

import ctypes
import gc
import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import psutil
import pytest
import soundfile

from hybrid_tts.bundled import STARTER
from hybrid_tts.cli.main import main
from hybrid_tts.errors import VoiceError
from hybrid_tts.sapi.protocol import EventKind
from tests.sapi.client import ABORT, RATE, SKIP, VOLUME, Client, Site, registry_value
from tests.sapi.conftest import fragments, source

if sys.platform == "win32":
    import winreg

    from hybrid_tts.sapi import machine, registration

pytestmark = pytest.mark.windows

NAME = 'Zoë\'s "test" voice'
TEXT = "The tide came in over the sand. Did it?"
SHORT = fragments("Go on.")
DENIED, INVALID_DATA, BROKEN_PIPE, TIMEOUT = 0x80070005, 0x8007000D, 0x8007006D, 0x800705B4


@pytest.fixture(scope="module")
def voice(tmp_path_factory):
    return shutil.copytree(STARTER, tmp_path_factory.mktemp("sapi") / "Zoë Müller" / "голос")


@pytest.fixture(scope="module")
def key(voice):
    """The token's, of a voice that is added while this file's tests run."""
    assert main(["sapi", "add", "--voice", str(voice), "--name", NAME, "--gender", "female"]) == 0
    yield registration.token_key(NAME)
    assert main(["sapi", "remove", NAME.upper()]) == 0
    assert not machine.installed_dll(64).exists() and not machine.installed_dll(32).exists()
    for view in machine.VIEWS.values():
        assert not machine.our_tokens(view)
        assert machine.read_value(machine.MACHINE, machine.CLASS, "", view) is None
    assert "hybrid-tts" not in machine.subkeys(registration.USER, "Software")
    assert (voice / "voice.json").exists()


@pytest.fixture(scope="module")
def client(key):
    with Client(key) as client:
        spoken(client)
        yield client


def spoken(client):
    site = Site()
    assert client.speak(SHORT, site) == 0 and site.samples.any()
    return site.audio


def engines():
    return {process.pid for process in psutil.Process().children(recursive=True)}


def handles():
    """Wine counts none for psutil, so each possible handle is tried."""
    gc.collect()  # each of Python's locks holds one
    flags, ask = ctypes.c_ulong(), ctypes.WinDLL("kernel32").GetHandleInformation
    return sum(ask(ctypes.c_void_p(each), ctypes.byref(flags)) for each in range(4, 1 << 14, 4))


def once(after, action):
    """For `on_write`: act when that many bytes have been written."""
    pending = [action]
    return lambda site: pending.pop()(site) if pending and len(site.audio) >= after else None


def setting(**values):
    return lambda site: vars(site).update(values)


@contextmanager
def with_engine(key, code, **others):
    """A program that stands in for the engine."""
    path = rf"{registration.VOICES}\{key}"
    saved = {"Command": machine.read_value(registration.USER, path, "Command"), "Timeout": 15000}
    opening = "import os, sys, time, struct; out = sys.stdout.buffer; "
    command = subprocess.list2cmdline([sys.executable, "-I", "-S", "-u", "-c", opening + code])
    machine.write_values(registration.USER, path, {"Command": command, **others})
    try:
        yield
    finally:
        machine.write_values(registration.USER, path, saved)


def test_both_views_list_the_voice_and_name_a_dll_in_program_files(key, voice, capsys):
    for bits, view in machine.VIEWS.items():
        attributes = {
            name: machine.token_value(rf"{key}\Attributes", name, view)
            for name in ("Name", "Language", "Gender", "Age", "Vendor")
        }
        assert list(attributes.values()) == [NAME, "409", "Female", "Adult", "hybrid-tts"]
        server = rf"SOFTWARE\Classes\CLSID\{machine.token_value(key, 'CLSID', view)}\InprocServer32"
        dll = Path(machine.read_value(machine.MACHINE, server, "", view))
        assert dll.is_relative_to(os.environ["PROGRAMFILES"])
        assert dll.read_bytes().partition(b"PE\0\0")[2][:2] == {32: b"L\x01", 64: b"d\x86"}[bits]
    assert registry_value(rf"{machine.TOKENS}\{key}", "") == NAME
    assert main(["sapi", "list"]) == 0
    assert f"{NAME}\t{voice}\n" in capsys.readouterr().out


def test_the_samples_are_those_of_say_and_events_come_before_their_audio(client, voice, tmp_path):
    assert main(["say", TEXT, "--voice", str(voice), "-o", str(tmp_path / "said.wav")]) == 0
    said, rate = soundfile.read(tmp_path / "said.wav", dtype="int16")
    assert (client.format.rate, client.format.channels, client.format.bits) == (rate, 1, 16)
    xml, site = "<mark 😀>" + TEXT.replace("Did", "<mark 12>Did"), Site()
    assert client.speak(fragments(xml), site) == 0
    assert np.array_equal(site.samples, said)
    assert all(offset == written for _, offset, _, _, written in site.events)
    words = {source(xml, at, n): offset for kind, offset, n, at, _ in site.events if kind == 5}
    assert " ".join(words) == "The tide came in over the sand Did it"
    marks = [event[1:4] for event in site.events if event[0] == EventKind.BOOKMARK]
    assert marks == [(words["The"], 0, "😀"), (words["Did"], 12, "12")]


def test_the_sites_wishes_and_each_fragments_reach_the_engine(client, starter):
    site = Site(rate=4, volume=50, interest=1 << EventKind.SENTENCE)
    assert client.speak(fragments("<silence 100><rate 6><pitch -4><volume 50>Go on."), site) == 0
    expected = starter.synthesize("Go on.", rate=3, pitch=-2, volume=0.25).audio * 32768
    assert len(site.samples) == len(expected) + client.format.rate // 10
    np.testing.assert_allclose(
        site.samples[-len(expected) // 2 :], expected[-len(expected) // 2 :], atol=1
    )
    assert [event[0] for event in site.events] == [EventKind.SENTENCE]
    assert client.speak((), site) == 0


def test_changes_during_speech(client):
    def heard(**change):
        site = Site(on_write=once(8000, setting(**change)))
        assert client.speak(fragments(TEXT), site) == 0 and not site.actions
        return site

    usual = len(heard().audio)
    assert len(heard(actions=RATE, rate=10).audio) < 0.6 * usual
    assert not heard(actions=VOLUME, volume=0).samples[6000:].any()
    skipping = heard(actions=SKIP, skip=1)
    assert skipping.skipped == [1] and len(skipping.audio) < 0.6 * usual


def test_a_hundred_stopped_utterances_leave_no_process_or_handle(key, client):
    processes, count = engines(), handles()
    with Client(key) as second:
        whole = spoken(second)
        half, running = len(whole) // 2, (engines(), handles())
        assert running[0] > processes and running[1] > count
        for _ in range(100):
            site = Site(on_write=once(half, setting(actions=ABORT)))
            assert second.speak(SHORT, site) == 0
            assert half <= len(site.audio) <= half + client.format.bytes_a_second // 20
        assert spoken(second) == whole and (engines(), handles()) == running
    assert handles() == count and second.token.references == 1
    assert engines() == processes


def test_an_answer_to_stopped_speech_is_not_heard_in_the_next(client):
    def stop_at_second_poll(site):
        polls.append(None)
        site.actions = ABORT * (len(polls) > 1)

    polls, whole, site = [], spoken(client), Site(on_poll=stop_at_second_poll)
    assert client.speak(fragments(TEXT * 20), site) == 0 and not site.audio
    assert client.speak(SHORT, Site(on_write=lambda site: -0x7FFFBFFB)) == 0x80004005
    assert spoken(client) == whole


def test_a_killed_engine_gives_an_error_and_the_next_sentence_speaks(client):
    def kill(site=None):
        for pid in engines():
            with suppress(OSError):  # its console ends with it
                os.kill(pid, signal.SIGTERM)

    whole, count, site = spoken(client), handles(), Site(on_write=once(8000, kill))
    assert client.speak(fragments(TEXT), site) >> 31 and len(site.audio) >= 8000
    assert spoken(client) == whole and handles() == count
    victims = psutil.Process().children(recursive=True)
    kill()  # between sentences, nobody need know
    psutil.wait_procs(victims, 10)
    assert spoken(client) == whole


def answering(*numbers):
    words = ", ".join(map(str, (4 * len(numbers), *numbers)))
    return f"out.write(b'HTS1' + struct.pack('<{len(numbers) + 1}I', {words})); time.sleep(60)"


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("print('Hello from a sitecustomize'); time.sleep(60)", INVALID_DATA),
        (answering(0, 0, 0), INVALID_DATA),  # more to come, but no audio
        (answering(1, 0, 99), INVALID_DATA),  # events past the end
        (answering(1, 0, 20, 4, 0, 0, 4, 0x410041), INVALID_DATA),  # a name with no end
        ("os.read(0, 8); out.write(b'HTS1')", BROKEN_PIPE),
    ],
)
def test_a_garbled_engine_gives_an_error(key, code, expected):
    before, site = engines(), Site()
    with with_engine(key, code), Client(key) as client:
        assert client.speak(SHORT, site) == expected and not site.events
        assert engines() == before


def test_an_engine_that_neither_reads_nor_answers_can_be_stopped_and_times_out(key):
    def stop_at_third_poll(site):
        polls.append(None)
        site.actions = ABORT * (len(polls) > 2)

    polls, before, long = [], engines(), fragments("a " * 100_000)
    with with_engine(key, "time.sleep(60)", Timeout=100), Client(key) as client:
        assert client.speak(long, Site(on_poll=stop_at_third_poll)) == 0
        assert client.speak(long, Site()) == TIMEOUT
        assert engines() == before


def test_the_engine_ends_with_a_caller_that_crashes(key):
    code = (
        "import sys; from tests.sapi.client import Client; "
        f"client = Client({key!r}); print(flush=True); sys.stdin.read()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "cwd": Path(__file__).parents[2]}
    with (
        with_engine(key, "time.sleep(60)"),
        subprocess.Popen([sys.executable, "-c", code], **pipes) as caller,
    ):
        caller.stdout.readline()
        children = psutil.Process(caller.pid).children(recursive=True)
        caller.kill()
    assert children and not psutil.wait_procs(children, 20)[1]


def test_another_accounts_voice_is_listed_but_neither_heard_nor_replaced(key, capsys):
    theirs = registration.token_key("Theirs")
    machine.add(theirs, "Theirs", "409", "Male")
    try:
        with pytest.raises(OSError, match=f"{DENIED:#x}"):
            Client(theirs)
        assert main(["sapi", "list"]) == 0 and main(["sapi", "add", "--name", "theirs"]) == 2
        output = capsys.readouterr()
        assert "Theirs\t(another account's)" in output.out and "another account" in output.err
    finally:
        assert registration._as_administrator("remove", theirs) == 0
    assert machine.our_tokens(machine.VIEWS[32]) == [key] and machine.installed_dll(32).exists()


def test_another_makers_voice_is_left_alone(key, capsys):
    path = rf"{machine.TOKENS}\Other"
    machine.write_values(machine.MACHINE, rf"{path}\Attributes", {"Name": "Other"})
    try:
        assert main(["sapi", "remove", "Other"]) == main(["sapi", "add", "--name", "Other"]) == 2
        assert NAME in capsys.readouterr().err and machine.subkeys(machine.MACHINE, path)
    finally:
        machine.delete_key(machine.MACHINE, path)


@pytest.mark.parametrize(
    "options", [["--voice", "gone"], ["--mode", "gone"], ["--lexicon", "gone"], ["--name", " "]]
)
def test_what_would_not_speak_is_refused(key, options):
    assert main(["sapi", "add", *options]) == 2
    assert machine.subkeys(registration.USER, registration.VOICES) == [key]
    assert machine.our_tokens(machine.VIEWS[64]) == [key]


@pytest.mark.parametrize("code", ["print('Oops')", "raise SystemExit('Oops')"])
def test_an_engine_that_would_fail_under_the_dll_is_refused(code, tmp_path):
    with pytest.raises(VoiceError, match="Oops"):
        registration._try_engine([sys.executable, "-I", "-S", "-c", code], tmp_path)


def test_without_consent_nothing_is_added(key, monkeypatch, capsys):
    monkeypatch.setattr(registration, "_try_engine", lambda *_: None)
    monkeypatch.setattr(machine, "run", lambda *_: machine.DENIED)
    monkeypatch.setattr(registration, "_as_administrator", lambda *_: 1223)
    assert main(["sapi", "add"]) == 2 and "administrator's consent" in capsys.readouterr().err
    assert machine.subkeys(winreg.HKEY_CURRENT_USER, registration.VOICES) == [key]


def test_languages_have_windows_codes():
    codes = map(registration.language_id, ["en-us", "en-gb", "de", "pt-br", "ru", "jbo"])
    assert list(codes) == ["409", "809", "407", "416", "419", "409"]
