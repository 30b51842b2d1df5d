from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QWidget

from eegreview.gui.algorithms.batch_dialog import start_batch
from eegreview.pipeline.steps import load_chain, parse_step
from tests.batch.archive import write_edf

PATIENCE_MS = 300_000


def test_a_batch_uses_the_tuned_chain_and_goes_on_after_being_stopped(qtbot, session, tmp_path):
    qtbot.addWidget(window := QWidget())
    session.set_chain([parse_step("sneo:c=7")], "Tune")
    write_edf(tmp_path / "archive" / "a.edf")
    (tmp_path / "archive" / "b.edf").write_text("not an EDF")
    dialog = start_batch(session, window)
    assert not dialog.start.isEnabled()
    dialog.add_inputs([tmp_path / "archive"])
    dialog.report.setChecked(False)
    for buttons, said in (((dialog.start, dialog.stop), "Stopped"), ((dialog.start,), "1 done, 1 failed")):
        for button in buttons:
            qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
        qtbot.waitUntil(dialog.start.isEnabled, timeout=PATIENCE_MS)
        assert dialog.status.text().startswith(said)
    assert [dialog.results.topLevelItem(row).text(1) for row in range(2)] == ["Done", "Failed"]
    assert load_chain(tmp_path / "eegreview results" / "a_pipeline.toml") == session.chain
