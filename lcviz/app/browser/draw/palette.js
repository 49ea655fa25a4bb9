// Written by `python -m tests.scripts.palette` from lcviz/palette.py.
export const HUES = {"blue": "#0072b2", "orange": "#e69f00", "green": "#009e73", "purple": "#cc79a7", "sky": "#56b4e9", "red": "#d7301f"};
export const CLUSTERS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d4c21c", "#a8407a", "#999933", "#7f6fd0", "#a0622d", "#44aa99", "#8d99a6"];
export const GREYS = {"paper": "#ffffff", "ink": "#1c2733", "muted": "#55616e", "faint": "#e1e6ec"};
export const ERROR = "#b3261e";
export const DENSITY_SCALE = ["#f4f9f1", "#c5e8c8", "#7bccc4", "#3d9fcb"];
export const VALUE_SCALE = ["#443983", "#31688e", "#35b779", "#e5c100"];
export const DIFFERENCE_SCALE = ["#b35806", "#e69f00", "#ffffff", "#56b4e9", "#0072b2"];
