"""The Learn tab: one lesson at a time, with its picture on the left and its words on the right."""

from functools import partial
from types import SimpleNamespace

import numpy as np
from panel.viewable import Viewable

from lcviz.app.plots.moment import Moment
from lcviz.app.state.learn_settings import LearnSettings
from lcviz.app.state.link import query_of
from lcviz.app.state.link_fields import as_text
from lcviz.app.state.link_following import follow_link
from lcviz.app.state.player import Player
from lcviz.app.state.session import Session
from lcviz.app.state.staging import Fitting
from lcviz.app.state.watching import watch
from lcviz.app.views.components import BROWSER
from lcviz.app.views.controls import filling_column, panel_menu, scrolling_column, toolbar
from lcviz.app.views.easel import Easel, beside
from lcviz.app.views.learn.lessons import LESSONS, Lesson, SetUp, dataset_of
from lcviz.app.views.learn.prose import Onward, Prose, Way
from lcviz.app.views.player import PlayerBar
from lcviz.estimators.density import LogConcaveDensity
from lcviz_core.arrays import Floats


def learn_tab(session: Session) -> Viewable:
    """The tab for one visitor."""
    return _Classroom(session).view


class _Classroom:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._settings = settings = session.settings(LearnSettings)
        self._easel = Easel(session, self._take_handles)
        self._player = Player(session)
        self._bar = PlayerBar(self._player)
        self._controls = toolbar()
        self._controls.styles = {**self._controls.styles, "min-height": "2.6rem"}
        self._made_controls: dict[str, list[Viewable]] = {}
        self._prose, self._onward = Prose(), Onward(self._turn_page)
        self._built_for: tuple[object, ...] = ()
        self._run_for: SetUp | None = None

        chosen = settings.param.lesson
        menu = panel_menu(chosen, "2.6rem", numbered=True, margin=0)
        picture = filling_column(self._controls, self._easel.view, self._bar)
        side = (scrolling_column(self._prose), self._easel.figures, self._onward)
        self.view = filling_column(menu, beside(picture, *side, width="clamp(22rem, 35vw, 38rem)"))

        every = [settings.param[name] for name in settings.param if name != "name"]
        session.while_shown("learn", self._follow, *every, session.param.dark, session.param.large)
        watch(self._draw_frame, self._player.param.frame)
        watch(self._player.pause, session.param.tab, chosen)

    @property
    def _lesson(self) -> Lesson:
        return LESSONS[self._settings.lesson]

    def _follow(self) -> None:
        settings, lesson = self._settings, self._lesson
        wanted = (settings.lesson, self._session.look, *(getattr(settings, name) for name in lesson.rebuilt_by))
        if wanted != self._built_for:
            self._built_for = wanted
            self._open()
        self._onward.offer(self._ways())
        if lesson.grip is not None:
            pairs = zip(getattr(settings, lesson.grip.setting), lesson.grip.across, strict=True)
            self._easel.handles.place([pair if lesson.grip.axis == 0 else pair[::-1] for pair in pairs])
        if lesson.plays:
            self._load_run()
        else:
            # A copy, since the drawing is made on another thread while the settings may change again.
            self._easel.draw(partial(SimpleNamespace, **settings.param.values()))

    def _open(self) -> None:
        key, lesson = self._settings.lesson, self._lesson
        if key not in self._made_controls:
            self._made_controls[key] = lesson.controls(self._settings)
        self._controls.objects = self._made_controls[key]
        self._prose.html = (BROWSER / "lessons" / f"{key}.html").read_text(encoding="utf-8")
        self._bar.visible = lesson.plays
        rules = lesson.grip.rules if lesson.grip else None
        self._easel.use(lesson.picture(self._session.look, self._settings), rules, lesson.needs)

    def _load_run(self) -> None:
        set_up = self._lesson.set_up(self._settings)
        if set_up != self._run_for:
            self._run_for = set_up
            self._player.load(
                Fitting(dataset_of(set_up), LogConcaveDensity, method="sparse").steps(), self._lesson.needs
            )
        self._draw_frame()

    def _draw_frame(self) -> None:
        if self._lesson.plays:
            frame = self._player.frame
            self._easel.draw(lambda: None if frame is None else Moment(frame.snapshot))

    def _take_handles(self, points: Floats, _finished: bool) -> None:
        if (grip := self._lesson.grip) is not None:
            positions = np.clip(points[:, grip.axis], *self._settings.param[grip.setting].reach).round(3)
            self._settings.param.update({grip.setting: tuple(positions.tolist())})

    def _turn_page(self, pages: int) -> None:
        keys = list(LESSONS)
        self._settings.lesson = keys[min(max(keys.index(self._settings.lesson) + pages, 0), len(keys) - 1)]

    def _ways(self) -> list[Way]:
        ways = []
        for tab in self._lesson.tabs:
            values = {"tab": tab, **self._lesson.set_up(self._settings)}
            arguments = {name: as_text(value) for name, value in values.items()}
            go = partial(follow_link, self._session, arguments, keep=[LearnSettings])
            ways.append(Way(f"Open in {tab.title()}", query_of(values), go))
        keys = list(LESSONS)
        for key in keys[keys.index(self._settings.lesson) + 1 :][:1]:
            ways.append(Way("Next lesson", query_of({"lesson": key}), partial(self._turn_page, 1), "next"))
        return ways
