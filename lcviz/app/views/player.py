"""The player's controls, with their keys."""

from typing import Any, ClassVar

import param
from panel.custom import JSComponent

from lcviz.app.state.player import SPEEDS, Player
from lcviz.app.state.watching import watch
from lcviz.app.views.components import BROWSER, STYLES


class PlayerBar(JSComponent):
    """Play, step, scrub and speed. While it is visible it also takes Space, the arrows, Home and End."""

    state = param.Dict(default={})
    speeds = param.List(default=SPEEDS)

    _esm = BROWSER / "player.js"
    _stylesheets: ClassVar = [STYLES]

    def __init__(self, player: Player, **params: Any) -> None:
        super().__init__(**{"sizing_mode": "stretch_width", "margin": (6, 12, 10, 12), **params})
        self._player = player
        shown = [player.param[name] for name in ("frame", "playing", "speed", "last_step", "complete")]
        watch(self._show, *shown, player.task.param.status)

    def _show(self) -> None:
        player = self._player
        self.state = {
            "label": "Pause" if player.playing else "Replay" if player.at_end else "Play",
            "fraction": player.fraction,
            "text": _position_in_words(player),
            "stoppable": player.task.busy and player.last_step > 0,
            "speed": player.speed,
        }

    def _handle_msg(self, data: Any) -> None:
        player = self._player
        match data:
            case {"action": "toggle" | "reset" | "step" | "finish" | "stop" as action}:
                getattr(player, action)()
            case {"action": "back"}:
                player.step(-1)
            case {"action": "seek", "value": int() | float() as fraction}:
                player.seek(fraction)
            case {"action": "speed", "value": speed} if speed in SPEEDS:
                player.speed = float(speed)


def _position_in_words(player: Player) -> str:
    if player.task.status == "compiling":
        return "compiling…"
    if player.task.status == "waiting":
        return "waiting for a turn…"
    if player.frame is None:
        return "starting…" if player.task.busy else ""
    if player.last_step == 0 and not player.complete:
        return "step 0"
    return f"step {player.frame.step:,} of {player.last_step:,}{'' if player.complete else '…'}"
