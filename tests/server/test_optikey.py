"""OptiKey's requests, byte for byte as .NET sends them, and its launcher."""

import http.client
import io
import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import quote, urlencode

import psutil
import pytest
import soundfile

from hybrid_tts.cli.main import main
from hybrid_tts.server.optikey import launcher_text

PACKED = Path(__file__).parents[1] / "fixtures" / "voice_format_3.voice"


def get(served, target):
    with socket.create_connection(("127.0.0.1", served.port), timeout=30) as connection:
        head = f"GET {target} HTTP/1.1\r\nHost: localhost:59125\r\nConnection: Keep-Alive\r\n\r\n"
        connection.sendall(head.encode())
        with http.client.HTTPResponse(connection) as reply:
            reply.begin()
            assert reply.status == 200, reply.read()
            return reply.read()


def address(text, rate="1.5", volume="1.0", voice="tiny"):
    """OptiKey joins the strings. System.Uri then escapes what it must, and drops a fragment."""
    joined = (
        f"/process?INPUT_TYPE=TEXT&AUDIO=WAVE_FILE&LOCALE=en_US&VOICE={voice}&INPUT_TEXT={text}"
        f"&OUTPUT_TYPE=AUDIO&effect_Rate_selected=on&effect_Rate_parameters=durScale:{rate};"
        f"&effect_Volume_selected=on&effect_Volume_parameters=amount:{volume};"
    )
    escaped = re.sub("%(?![0-9a-fA-F]{2})", "%25", joined.partition("#")[0])
    return quote(escaped, safe="%/?:@!$&'()*+,;=[]")


def speak(served, target):
    """The length that OptiKey reads, as it is written, and the samples that it then plays."""
    timings = get(served, target.replace("OUTPUT_TYPE=AUDIO", "OUTPUT_TYPE=REALISED_DURATIONS"))
    length = timings.decode(errors="replace").split("\n")[-2].split(" ")[0]
    samples, rate = soundfile.read(io.BytesIO(get(served, target)))
    assert float(length) == pytest.approx(len(samples) / rate, abs=0.001)
    return length, samples


def test_each_listed_voice_speaks(serving_voices, tiny_speaker, asked):
    names = ["Zoë's voice", "a b", "a_b", "a&b", "50% #1+"]
    with serving_voices(dict.fromkeys(names, tiny_speaker)) as served:
        lines = [line.split(" ") for line in get(served, "/voices").decode().split("\r\n") if line]
        assert len({line[0] for line in lines}) == 5 and {line[1] for line in lines} == {"en_US"}
        for name, *_ in lines:
            speak(served, address("Hello", voice=name))
        assert list(served.client.get("/voices").json()) == names
        assert list(served.client.get("/voices", headers={"Accept": ""}).json()) == names
    assert len(asked) == 5  # the speech that was timed is not made again


def test_rate_and_volume(served, tiny_speaker):
    slow, middle, fast = (speak(served, address("Hello.", r))[1] for r in ("0.1", "1.5", "3.0"))
    assert len(slow) > len(middle) == len(tiny_speaker.synthesize("Hello.").audio) > len(fast)
    length, quiet = speak(served, address("Hello.", "1,5", "0,5"))
    assert quiet.std() == pytest.approx(middle.std() / 2, rel=0.05)
    assert "." not in length  # where the comma is the decimal mark, a dot groups thousands


@pytest.mark.parametrize(
    "text",
    ["Fish & chips", "1+1=2", "50% off", "5%face", "a&VOICE=b&c", "né 😀?", "a\nb;", "R&B&"],
)
def test_the_text_arrives_as_typed(served, asked, text):
    speak(served, address(text))
    assert [call.text for call in asked] == [text]


def test_a_hash(served, asked):
    assert "." not in speak(served, address("Me & room #2"))[0]
    speak(served, address("#2"))
    get(served, address("Room 2").replace("%202", "%20#2"))  # from a client that keeps it
    assert [call.text for call in asked] == ["Me & room ", "Me & room ", "Room #2"]


def test_an_escaped_form_keeps_its_meaning(served, asked):
    form = {"INPUT_TYPE": "TEXT", "AUDIO": "WAVE_FILE", "LOCALE": "en_US", "VOICE": "tiny"}
    form |= {"INPUT_TEXT": "1 + 1 & 5%20", "OUTPUT_TYPE": "AUDIO", "effect_Rate_selected": "on"}
    form |= {"effect_Rate_parameters": "durScale:2.0;", "effect_Volume_selected": "off"}
    get(served, f"/process?{urlencode(form | {'effect_Volume_parameters': 'amount:2.0;'})}")
    assert [(call.text, call.rate, call.volume) for call in asked] == [("1 + 1 & 5%20", 0.5, 1)]


def test_durations_name_each_phone(served):
    form = {"INPUT_TEXT": "No.", "OUTPUT_TYPE": "REALISED_DURATIONS"}
    header, *lines = served.client.get("/process", params=form).text.splitlines()
    ends, _, phones = zip(*map(str.split, lines), strict=True)
    assert (header, phones) == ("#", ("_", "n", "ow1", "_"))
    assert list(ends) == sorted(ends, key=float)


def test_the_launcher_quotes_its_paths():
    text = launcher_text(r"C:\Zoë & co\python.exe", [r"D:\100% me!.voice", "E:\\"])
    assert text.endswith(
        '"C:\\Zoë & co\\python.exe" -P -m hybrid_tts serve --host 127.0.0.1 --port 59125 '
        '--voice "D:\\100%% me!.voice" --voice "E:\\."\r\n'
    )
    assert text[: text.index("chcp 65001")].isascii()


def test_a_voices_accents_need_no_code_page(tmp_path):
    voice = str(tmp_path / "Zoë Ж %41")
    text = launcher_text("python", [voice])
    _, *arguments = shlex.split(text.splitlines()[-1].replace("%%", "%"))
    arguments[arguments.index("59125")] = "0"
    env = os.environ | {"PYTHONIOENCODING": "utf-8"}
    done = subprocess.run([sys.executable, *arguments], capture_output=True, env=env, timeout=60)
    assert text.isascii() and done.returncode == 2 and voice in done.stderr.decode()


def test_the_command_replaces_only_its_own_launcher(tiny_voice, tmp_path, capsys):
    path = tmp_path / "my voice" / "bin" / "marytts-server.bat"
    command = ["optikey", "--out-dir", str(path.parents[1])]
    assert main([*command, "--voice", str(tmp_path / "absent")]) == 2 and not path.exists()
    assert main(command) == main([*command, "--voice", str(tiny_voice)]) == 0
    assert capsys.readouterr().out.splitlines() == [str(path)] * 2
    assert path.read_bytes().decode() == launcher_text(sys.executable, [str(tiny_voice)])
    path.write_text("java marytts.server.Mary")
    assert main(command) == 2 and path.read_text() == "java marytts.server.Mary"


@pytest.mark.windows
def test_the_launcher_runs_and_a_second_launch_is_harmless(tmp_path, monkeypatch):
    folder = tmp_path / "Zoë Ж 100% & co!"
    folder.mkdir()
    voice = shutil.copy(PACKED, folder / "Zoë %PATH%.voice")
    with socket.create_server(("127.0.0.1", 0)) as spare:
        served = SimpleNamespace(port=spare.getsockname()[1])
    monkeypatch.setattr("hybrid_tts.server.optikey.PORT", served.port)
    monkeypatch.setenv("HYBRID_TTS_API_KEY", "sesame")
    assert main(["optikey", "--voice", str(voice), "--out-dir", str(folder)]) == 0
    command = ["cmd", "/c", "marytts-server.bat"]
    pipes = {"cwd": folder / "bin", "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, **pipes) as first:
        try:
            lines = []
            assert any(lines.append(line) or b"Serving" in line for line in first.stdout), lines
            assert b"cannot listen" in subprocess.run(command, **pipes, timeout=120).stdout
            name = get(served, "/voices").decode().split(" ")[0]
            assert name == "Zoë__PATH_"
            assert speak(served, address("Fish & chips", voice=name))[1].any()
        finally:
            with suppress(psutil.NoSuchProcess):
                for process in psutil.Process(first.pid).children(recursive=True):
                    process.kill()
