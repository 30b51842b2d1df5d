import sys

import pytest

from eegreview.gui.failures import FailureHandler
from eegreview.recording.user_folders import user_folder


def test_an_unexpected_error_shows_one_dialog_and_logs_no_patient_details(driver, demo_path):
    patient = "Jane Roe 1980-02-01"

    def break_down(*_arguments):
        try:
            demo_path.with_name(patient).read_bytes()
        except OSError as error:
            raise KeyError(patient) from error

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "excepthook", FailureHandler(driver.window))
        patch.setattr(driver.session, "go_to", break_down)
        for _ in range(2):
            driver.window.menus.actions["next-page"].trigger()
    log = (user_folder("log") / "errors.log").read_text()
    assert all(word in log for word in ("KeyError", "FileNotFoundError", "turn_page"))
    assert not any(word in log for word in ("Roe", "1980", demo_path.stem, str(demo_path.parent)))
    assert "errors.log" in driver.dialog().text()
    driver.press("Return")
    assert driver.dialog() is None
    driver.press("Right")
    assert driver.session.start_s == 10
