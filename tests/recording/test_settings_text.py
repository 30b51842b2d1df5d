import pytest

from eegreview.gui.preferences import Preferences
from eegreview.pipeline.steps import load_chain, parse_step
from eegreview.recording.user_folders import user_folder

PIPELINE = '# Zoë\n[[step]]\nmethod =\xa0"sneo"\n[step.parameters]\nc = 4.5\n'
PREFERENCES = '{"format_version": 1,\n"montages": [{"name": "Temporäl", "chains": [[["F7", "T7"]]], "reference": ""}]}'


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")])
def test_pipelines_and_montages_are_read_as_any_editor_saves_them(tmp_path, encoding, newline):
    (tmp_path / "a.toml").write_text(PIPELINE, encoding, newline=newline)
    assert load_chain(tmp_path / "a.toml") == (parse_step("sneo:c=4.5"),)
    user_folder("config").mkdir(parents=True, exist_ok=True)
    (user_folder("config") / "preferences.json").write_text(PREFERENCES, encoding, newline=newline)
    assert Preferences.load().own_montages["Temporäl"].chains == ((("F7", "T7"),),)
