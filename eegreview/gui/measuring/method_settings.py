"""The settings of the methods that a pane shows, each as a form made from its declaration."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtWidgets import QHBoxLayout, QMenu, QScrollArea, QVBoxLayout, QWidget

from eegreview.core.parameters import Parameters
from eegreview.core.spectra.model import OrderSuggestion
from eegreview.gui.measuring.controls import tool_button
from eegreview.gui.widgets.menu_parts import menu_text
from eegreview.gui.widgets.messages import plain_label, plain_tooltip
from eegreview.gui.widgets.parameter_form import ParameterForm
from eegreview.pipeline.steps import Step


class MethodCard(QWidget):
    changed = pyqtSignal(object)
    """With the new `Step`."""

    def __init__(self, step: Step) -> None:
        super().__init__()
        self._step, method = step, step.method
        self._suggestion: OrderSuggestion | None = None
        title, menu = plain_label(method.title), QMenu(self)
        title.setStyleSheet("font-weight: bold")
        title.setToolTip(plain_tooltip("\n".join(filter(None, (method.summary, method.paper, method.departures)))))
        for preset in (None, *method.presets):
            menu.addAction(f"To the {menu_text(preset or 'default')} settings", partial(self._reset, preset))
        self.form = ParameterForm(step.parameters)
        self.form.changed.connect(self._take)
        self.suggestion_button = tool_button(
            "", "The order that describes this stretch in the fewest bits. Filters raise it."
        )
        self.suggestion_button.clicked.connect(self._use_suggestion)
        self.suggestion_button.hide()
        heading, column = QHBoxLayout(), QVBoxLayout(self)
        heading.addWidget(title, 1)
        heading.addWidget(tool_button("Reset", "Restore a named set of values.", menu))
        column.setContentsMargins(4, 2, 4, 6)
        column.setSpacing(3)
        column.addLayout(heading)
        column.addWidget(self.suggestion_button)
        column.addWidget(self.form)
        column.addWidget(plain_label(f"{method.summary} {method.caution}".strip(), muted=True))

    def suggest(self, suggestion: OrderSuggestion | None) -> None:
        self._suggestion = suggestion
        self.suggestion_button.setVisible(suggestion is not None)
        if suggestion:
            self.suggestion_button.setText(f"Use the suggested {suggestion.parameter}: {suggestion.value}")

    def _use_suggestion(self) -> None:
        if self._suggestion:
            self._take(self._step.parameters.updated({self._suggestion.parameter: self._suggestion.value}))

    def _reset(self, preset: str | None) -> None:
        self._take(Step.of(self._step.name, {"preset": preset}).parameters)

    def _take(self, parameters: Parameters) -> None:
        self._step = replace(self._step, parameters=parameters)
        self.form.show_parameters(parameters)
        self.changed.emit(self._step)


class MethodSettings(QScrollArea):
    changed = pyqtSignal(object)
    """With the new `Step`."""

    def __init__(self) -> None:
        super().__init__()
        self.cards: dict[str, MethodCard] = {}
        self.setWidgetResizable(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFixedWidth(16 * self.fontMetrics().height())

    def show_steps(self, steps: Sequence[Step]) -> None:
        if list(self.cards) == [step.name for step in steps]:
            return
        self.cards = {step.name: MethodCard(step) for step in steps}
        content = QWidget()
        column = QVBoxLayout(content)
        column.setContentsMargins(0, 0, 0, 0)
        for card in self.cards.values():
            card.changed.connect(self.changed)
            column.addWidget(card)
        column.addStretch()
        self.setWidget(content)
