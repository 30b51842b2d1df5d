import json

import pytest

from eegreview.gui.preferences import Preferences
from eegreview.recording.user_folders import user_folder


@pytest.fixture
def stored():
    user_folder("config").mkdir(parents=True)
    return user_folder("config") / "preferences.json"


def test_two_windows_keep_each_others_changes():
    first, second = Preferences.load(), Preferences.load()
    first.labels, second.dark = ["Spitze", "棘波"], True
    first.save()
    second.save()
    assert (Preferences.load().labels, Preferences.load().dark) == (["Spitze", "棘波"], True)


@pytest.mark.parametrize(
    "text", ["", "[]", "{", json.dumps({"format_version": 2}), json.dumps({"format_version": 1, "dark": "yes"})]
)
def test_unusable_preferences_are_named_and_never_lost(stored, text):
    stored.write_text(text)
    preferences = Preferences.load()
    assert "preferences.json cannot be used" in preferences.notice
    preferences.dark = True
    preferences.save()
    assert Preferences.load().dark
    assert [path.read_text() for path in stored.parent.glob("*set-aside*")] == [text]
