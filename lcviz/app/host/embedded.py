"""Panel objects for pages that are not ours. Nothing here changes Panel, Bokeh or the process."""

import json
from collections.abc import Mapping
from typing import Any

import param
from panel.custom import JSComponent, PyComponent

# A page that is not ours has no import map. So each module becomes a blob, after those that it imports.
_LOADER = """
const sources = %s;
export async function render(context) {
  const addresses = {};
  for (const [name, source] of Object.entries(sources)) {
    const linked = source.replace(/from "(lcviz\\/[^"]+)";/g, (_, other) => `from "${addresses[other]}";`);
    addresses[name] = URL.createObjectURL(new Blob([linked], { type: "text/javascript" }));
  }
  (await import(Object.values(addresses).at(-1))).mount(context);
  Object.values(addresses).forEach(URL.revokeObjectURL);
}
"""

Part = PyComponent


class _Player(JSComponent):
    run = param.Bytes(doc="The packed options, scene and frames")
    shown = param.String(doc="The view")
    step = param.Integer()


def player_class(modules: Mapping[str, str], styles: str) -> Any:
    """`modules` are in the order of their imports, and the last has `mount`."""
    return type("LcvizPlayer", (_Player,), {"_esm": _LOADER % json.dumps(modules), "_stylesheets": [styles]})
