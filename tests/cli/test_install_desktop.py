"""The desktop's own tools are the judges."""

import shutil
import subprocess
import sys
import time

import pytest

from eegreview.cli import main

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it is for Linux desktops")


def needs(*tools):
    lacking = [tool for tool in tools if not shutil.which(tool)]
    return pytest.mark.skipif(bool(lacking), reason=f"{', '.join(lacking)} is not installed")


def said(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@pytest.fixture(autouse=True)
def share(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "share"))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    return tmp_path / "share"


@needs("desktop-file-validate")
def test_the_entry_is_valid(share):
    assert main(["install-desktop"]) == 0
    assert "error" not in said("desktop-file-validate", share / "applications/eegreview.desktop")
    assert (share / "icons/hicolor/256x256/apps/eegreview.png").read_bytes().startswith(b"\x89PNG")


@needs("gio", "update-mime-database", "update-desktop-database")
@pytest.mark.parametrize(
    ("name", "content", "is_ours"),
    [("a.EDF", b"0       X", True), ("a.bdf", b"\xffBIOSEMI", True), ("font.bdf", b"STARTFONT 2.1\n", False)],
)
def test_recordings_are_offered_to_it_and_fonts_are_not(tmp_path, name, content, is_ours):
    main(["install-desktop"])
    (tmp_path / name).write_bytes(content)
    kind = said("gio", "info", "-a", "standard::content-type", tmp_path / name).split()[-1]
    assert ("eegreview.desktop" in said("gio", "mime", kind)) == is_ours


@needs("gio")
def test_the_entry_starts_a_program_in_an_awkward_folder(tmp_path, share, monkeypatch):
    program, heard = tmp_path / 'Zoë\'s "EEG" $tools \\ `x`' / "python", tmp_path / "heard"
    program.parent.mkdir()
    program.write_text(f'#!/bin/sh\nprintf "%s\\n" "$@" > {heard}.part && mv {heard}.part {heard}\n')
    program.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(program))
    main(["install-desktop"])
    said("gio", "launch", share / "applications/eegreview.desktop", tmp_path / "a b.edf")
    deadline = time.monotonic() + 20
    while not heard.exists() and time.monotonic() < deadline:
        time.sleep(0.02)
    assert heard.read_text().splitlines() == ["-P", "-m", "eegreview", str(tmp_path / "a b.edf")]


def test_removing_leaves_nothing_of_ours_and_all_of_the_others(tmp_path):
    other = tmp_path / "all/applications/other.desktop"
    other.parent.mkdir(parents=True)
    other.write_text("[Desktop Entry]\nType=Application\nName=Other\nExec=true\n")
    main(["install-desktop", "--into", str(tmp_path / "all")])
    assert len(list(tmp_path.rglob("eegreview.*"))) == 4
    assert main(["install-desktop", "--into", str(tmp_path / "all"), "--remove"]) == 0
    assert [path for path in tmp_path.rglob("*") if path.is_file() and b"eegreview" in path.read_bytes()] == []
    assert other.exists()


def test_a_folder_that_cannot_be_made_is_named(tmp_path, capsys):
    (tmp_path / "file").touch()
    assert main(["install-desktop", "--into", str(tmp_path / "file")]) == 1
    assert f"{tmp_path}/file/applications cannot be changed" in capsys.readouterr().err


def test_missing_tools_are_named_with_their_packages(monkeypatch, capsys):
    monkeypatch.setenv("PATH", "")
    assert main(["install-desktop"]) == 0
    assert "install shared-mime-info" in capsys.readouterr().err
