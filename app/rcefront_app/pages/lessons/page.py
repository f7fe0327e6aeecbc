"""The Lessons page: a step's text beside the live run that it sets up."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from rcefront_core import Parameters, RcefrontError
from rcefront_core.common.fields import Quantity, Range, Words, by_key, read_choice
from rcefront_core.experiments.side_by_side.facts import Fact, facts_of
from rcefront_core.experiments.side_by_side.line_moment import LineMoment
from rcefront_core.experiments.side_by_side.map_moment import MapMoment, landscape_facts

from ...content.landscape_view import LANDSCAPE_FIELDS
from ...content.lessons import Lesson, Step
from ...content.view import VIEW_FIELDS, shown_models
from ...session.context import Context
from ...widgets.component import Box, Text
from ...widgets.form import Form, control
from ..controls import ParameterControls
from ..map_stage.controls import plane_controls
from ..map_stage.stage import MapStage
from ..stage.base import BaseStage, StagePage
from ..stage.stage import Stage
from .text import exercises_html, faults_html, step_html


class LessonsPage(StagePage):
    """The page that leads through a lesson, step by step."""

    key, title = "lessons", "Lessons"
    link_fields = by_key(
        Words("", key="lesson", label="Lesson"),
        Quantity(1, Range(1, 1000, integer=True), key="step", label="Step"),
        Quantity(0, Range(0, 1000, integer=True), key="choice", label="Prediction"),
    )

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._lessons = context.library.lessons
        titles = [[key, f"{number}. {lesson.title}"] for number, (key, lesson) in enumerate(self._lessons.items(), 1)]
        self.chooser = Form(
            self._on_control, "bare", [control("select", "lesson", "Lesson", options=titles, stacked=True)]
        )
        self.text = Text(context.guarded(self._choose), "prose lesson")
        self.turner = Form(
            self._on_control,
            "toolbar",
            [control("button", "back", "Back"), control("button", "next", "Next", primary=True)],
        )
        on_line = ParameterControls(
            lambda parameters, _: self._change(parameters), context.library.presets, folded=True
        )
        on_map = plane_controls(self._change, folded=True)
        self._line = Stage(context, on_line.show, on_line.refuse, self._follow_trace)
        self._map = MapStage(context, on_map.show, on_map.refuse, self._follow_sight)
        # Only the kind of run that the step needs is in view.
        self._forms: dict[BaseStage[Any, Any], Form] = {self._line: on_line.form, self._map: on_map.form}
        self.stage = self._line
        faults = Text(kind="prose", html=faults_html(context.library.faults), visible=bool(context.library.faults))
        panel = Box("lesson-panel", Box("sheet", self.chooser, faults, self.text, *self._forms.values()), self.turner)
        self.layout = Box("with-sidebar with-lesson", panel, Box("stages", self._line.layout, self._map.layout))
        # The facts of the step's finished run, and that run's parameters.
        self._outcome: dict[str, Fact] | None = None
        self._outcome_of: Parameters | None = None
        self._started, self._last_status = False, ""
        self._view: dict[str, Any] = {}

    @property
    def lesson(self) -> Lesson:
        return self._lessons[self.context.address.options["lesson"]]

    @property
    def step(self) -> Step:
        """The present step, which during the exercises is the last one."""
        return self.lesson.steps[min(self.context.address.options["step"], len(self.lesson.steps)) - 1]

    @property
    def is_on_a_map(self) -> bool:
        return self.stage is self._map

    def close(self) -> None:
        for stage in self._forms:
            stage.player.close()

    def leave(self) -> None:
        super().leave()
        self._view = {key: self.context.address.options[key] for key in VIEW_FIELDS | LANDSCAPE_FIELDS}

    def enter(self) -> None:
        address = self.context.address
        address.set_aside()
        if self.stage.parameters:
            address.options.update(self._view)
            self.context.set_parameters(self.stage.parameters)
        else:
            self._mend_address()
            # A link that names the run as well as the step, as after a reload, goes on from there.
            if not (address.names_run and self.context.opened_on == "lessons"):
                self._set_up()
            elif self.step.landscape:
                goal = self._map.first_goal()
                self._set_up()
                self._load_step(*goal)
        self._show_stage()
        self.stage.enter()
        self._render()

    def _mend_address(self) -> None:
        options = self.context.address.options
        try:
            options["lesson"] = read_choice("lesson", options["lesson"] or next(iter(self._lessons)), self._lessons)
            Range(1, self._last_step, integer=True).read("step", options["step"])
        except RcefrontError as fault:
            self.context.shell.notify(f"Part of this link was left out. {fault}")
            options.update(
                lesson=options["lesson"] if options["lesson"] in self._lessons else next(iter(self._lessons)), step=1
            )

    @property
    def _last_step(self) -> int:
        return len(self.lesson.steps) + bool(self.lesson.exercises)

    def _set_up(self) -> None:
        """Load the step's run, which waits at its start for the prediction."""
        self._outcome, self._started = None, False
        step, looks = self.step, {key: field.default for key, field in LANDSCAPE_FIELDS.items()}
        self.context.address.options.update(
            step.view | looks | step.landscape, hide=step.hidden_before, choice=0, at=0.0
        )
        self.context.set_parameters(step.parameters)
        before, self.stage = self.stage, self._map if step.landscape else self._line
        self.stage.clear()
        self.stage.apply_view()
        self._load_step(0)
        if self.stage is not before:
            before.leave()
            self._show_stage()
            self.stage.enter()

    def _show_stage(self) -> None:
        for stage, form in self._forms.items():
            stage.layout.visible = form.visible = stage is self.stage

    def _load_step(self, goal: float = math.inf, hurry: bool = False) -> None:
        if self.step.landscape:
            self._map.play_scenario(self.step.scenario, goal, hurry)
        else:
            self._line.load(self.step.parameters, goal, hurry)

    def _on_control(self, name: str, value: Any) -> None:
        options, keys = self.context.address.options, list(self._lessons)
        if name == "lesson":
            options.update(lesson=read_choice("lesson", value, self._lessons), step=1)
        elif name == "next" and options["step"] == self._last_step:
            options.update(lesson=keys[(keys.index(options["lesson"]) + 1) % len(keys)], step=1)
        else:
            options["step"] = max(1, options["step"] + (1 if name == "next" else -1))
        if options["step"] <= len(self.lesson.steps):
            self._set_up()
        self.context.set_option("step", options["step"])
        self._render()

    def _choose(self, _: str, choice: Any) -> None:
        if self._outcome is None:
            self.context.set_option("choice", choice)
        self._reveal()
        if not (
            self._started
            and self._outcome is None
            and self._is_the_step(self.stage.parameters)
            and self.stage.player.playing
        ):
            self._load_step()
        self._render()

    def _reveal(self) -> None:
        """Show the curves that the step is about, once the vote is over or the run was started without one."""
        if not self._started:
            self.context.set_option("hide", self.step.view["hide"])
            self.stage.apply_view()

    def on_key(self, key: str) -> None:
        """Respond to a key.

        A clicker's one button starts the run, then skips to its end, then turns to the next step.
        """
        running_step = self.context.address.options["step"] <= len(self.lesson.steps) and self._outcome is None
        if key == "next" and running_step and self._started and self._is_the_step(self.stage.parameters):
            self.stage.player.play(hurry=True)
        elif key == "next" and running_step:
            self._choose(key, self.context.address.options["choice"])
        elif key in ("next", "previous"):
            self._on_control("next" if key == "next" else "back", None)
        else:
            super().on_key(key)

    def _change(self, parameters: Parameters) -> None:
        self.stage.change(parameters)
        self._render()

    def _is_the_step(self, parameters: Parameters | None) -> bool:
        if parameters is None or (self.is_on_a_map and self._map.scenario.edits):
            return False
        return parameters.replace(seed=0) == self.step.parameters.replace(seed=0)

    def _follow_trace(self, moment: LineMoment) -> None:
        ended = bool(moment.stop_reason) and self._has_its_models(moment)
        self._follow(moment.time, moment.parameters, partial(facts_of, moment) if ended else None)

    def _follow_sight(self, moment: MapMoment) -> None:
        ended = moment.stop_reason and moment.model == self.step.landscape["equation"]
        self._follow(moment.time, moment.parameters, partial(landscape_facts, moment) if ended else None)

    def _follow(self, time: float, parameters: Parameters, final_facts: Callable[[], dict[str, Fact]] | None) -> None:
        started, outcome = self._started or time > 0, self._outcome
        if started and self.context.address.options["hide"] == self.step.hidden_before:
            self._reveal()
        if final_facts and self._is_the_step(parameters) and not (outcome and self._outcome_of == parameters):
            outcome, self._outcome_of = final_facts(), parameters
        if (
            started != self._started
            or outcome is not self._outcome
            or (self.is_on_a_map and self._status() != self._last_status)
        ):
            self._started, self._outcome = started, outcome
            self._render()

    def _has_its_models(self, moment: LineMoment) -> bool:
        """Return whether the run has all the models that the explanation may quote."""
        needed = shown_models(self.step.view["hide"]) if moment.parameters.relaxation_time else []
        return all(model in moment.measured for model in needed)

    def _status(self) -> str:
        if not self._is_the_step(self.stage.parameters):
            return "The run on screen has other settings, or was painted on. Choose an answer to run this step's own."
        if self.is_on_a_map and self.context.address.options["equation"] != self.step.landscape["equation"]:
            return "The explanation needs the other equation."
        if (
            any(model in self.context.address.options["hide"] for model in shown_models(self.step.view["hide"]))
            and self._started
        ):
            return "The explanation needs a model that is hidden."
        return "Running; the explanation follows." if self._started else "Make your prediction to start the run."

    def _render(self) -> None:
        options, steps = self.context.address.options, len(self.lesson.steps)
        number, self._last_status = options["step"], self._status()
        self.chooser.update(lesson={"value": options["lesson"]})
        self.text.html = (
            exercises_html(self.lesson)
            if number > steps
            else step_html(self.lesson, number, options["choice"], self._last_status, self._started, self._outcome)
        )
        label = "Next lesson" if number == self._last_step else "Exercises" if number == steps else "Next step"
        self.turner.update(back={"disabled": number == 1}, next={"label": label})
