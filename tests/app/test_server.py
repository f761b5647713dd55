"""How the command starts Streamlit. The server itself is replaced, so nothing listens."""

import importlib.util
import socket

import pytest
from streamlit import config, net_util

from forebuy.app import server


def test_by_default_it_is_private_and_silent(cli, monkeypatch, tmp_path):
    (tmp_path / ".streamlit").mkdir()
    own_settings = '[server]\naddress = "127.0.0.9"\n[browser]\ngatherUsageStats = true'
    (tmp_path / ".streamlit" / "config.toml").write_text(own_settings)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(config, "_config_options", None)
    monkeypatch.setattr(server.bootstrap, "run", lambda *_: None)
    monkeypatch.setattr(server, "_announce", lambda *_: None)
    for look_up in ("get_external_ip", "get_internal_ip"):
        monkeypatch.setattr(net_util, look_up, lambda: "looked up")
    monkeypatch.setattr(server.bootstrap, "by_name", net_util.get_external_ip, raising=False)
    assert cli("app", "--port", 0).code == 0
    assert config.get_option("server.address") == "127.0.0.1"
    assert config.get_option("browser.gatherUsageStats") is False
    assert config.get_option("server.headless") is True
    assert net_util.get_external_ip() is net_util.get_internal_ip() is None
    assert server.bootstrap.by_name() is None


@pytest.mark.parametrize("gone", ["get_external_ip", "get_internal_ip"])
def test_it_does_not_start_if_a_look_up_cannot_be_switched_off(cli, monkeypatch, gone):
    started = []
    monkeypatch.setattr(server.bootstrap, "run", lambda *_: started.append(True))
    monkeypatch.setattr(server, "_announce", lambda *_: None)
    monkeypatch.delattr(net_util, gone)
    run = cli("app", "--port", 0, "--no-browser")
    assert (run.code, started) == (2, [])
    assert "no longer has the address look-ups" in run.err


def test_a_port_in_use_is_refused_if_asked_for_and_else_avoided(cli, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as other:
        taken = other.getsockname()[1]
        run = cli("app", "--port", taken)
        monkeypatch.setattr(server, "_USUAL_PORT", taken)
        assert server.free_address("127.0.0.1", None)[1] not in (0, taken)
    assert run.code == 2
    assert f"--port: port {taken} is in use" in run.err


def test_without_the_extra_it_says_how_to_install_it(cli, monkeypatch):
    find = importlib.util.find_spec
    monkeypatch.setattr(
        importlib.util, "find_spec", lambda name: None if name == "streamlit" else find(name)
    )
    run = cli("app")
    assert run.code == 2
    assert '-e ".[app]"' in run.err
