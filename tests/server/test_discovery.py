"""Nothing here sends beyond loopback."""

import queue
import signal
import subprocess
import sys

import httpx
import ifaddr
import pytest
from zeroconf import ServiceBrowser, ServiceStateChange, Zeroconf

from hybrid_tts.cli.main import main
from hybrid_tts.server.discovery import SERVICE_TYPE, reachable_addresses


@pytest.mark.not_on_windows("needs multicast on loopback")
@pytest.mark.skipif(sys.platform != "linux", reason="needs multicast on loopback")
def test_the_server_is_announced_and_withdrawn(tiny_voice):
    command = [sys.executable, "-m", "hybrid_tts", "serve", "--voice", tiny_voice, "--zeroconf"]
    command += ["--host", "127.0.0.1", "--port", "0", "--wyoming-port", "0"]
    command += ["--cors-origin", "http://a.test/", "--cors-origin", "http://b.test"]
    changes = queue.Queue()
    with (
        Zeroconf(interfaces=["127.0.0.1"]) as client,
        subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server,
    ):
        try:
            warning, wyoming, http = (server.stderr.readline() for _ in range(3))
            assert "only this computer" in warning
            port = int(wyoming.rpartition(":")[2])

            def note(name, state_change, **_):
                if name.startswith("hybrid-tts-") and f"-{port}." in name:
                    changes.put((name, state_change))

            ServiceBrowser(client, SERVICE_TYPE, [note])
            name, _ = changes.get(timeout=30)
            service = client.get_service_info(SERVICE_TYPE, name, 30_000)
            assert (service.parsed_addresses(), service.port) == (["127.0.0.1"], port)
            origin = {"Origin": "http://a.test"}
            reply = httpx.get(http.split()[-1], headers=origin, trust_env=False, timeout=30)
            assert reply.headers["access-control-allow-origin"] == "http://a.test"
            server.send_signal(signal.SIGTERM)
            assert (server.wait(30), server.stderr.read()) == (0, "")
            while changes.get(timeout=30)[1] != ServiceStateChange.Removed:
                pass
        finally:
            server.kill()


def test_only_the_bound_addresses_are_announced(monkeypatch):
    addresses = ["127.0.0.1", "192.0.2.1", "198.51.100.1", ("::1", 0, 0), ("2001:db8::1", 0, 0)]
    adapter = ifaddr.Adapter("a", "a", [ifaddr.IP(each, 8, "a") for each in addresses])
    monkeypatch.setattr(ifaddr, "get_adapters", lambda: [adapter])
    assert reachable_addresses("192.0.2.1") == ["192.0.2.1"]
    assert reachable_addresses("0.0.0.0") == ["192.0.2.1", "198.51.100.1"]
    assert reachable_addresses("::") == ["2001:db8::1"]


def test_it_needs_a_wyoming_port(capsys):
    assert main(["serve", "--port", "0", "--zeroconf"]) == 2
    assert "--wyoming-port" in capsys.readouterr().err
