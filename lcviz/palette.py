"""The colours of every picture. `python -m tests.scripts.palette` copies them for the browser's scripts."""

# Okabe and Ito's and Paul Tol's hues, which were chosen for colour-blind readers.
BLUE = "#0072b2"
ORANGE = "#e69f00"
GREEN = "#009e73"
PURPLE = "#cc79a7"
SKY = "#56b4e9"
RED = "#d7301f"
HUES = {"blue": BLUE, "orange": ORANGE, "green": GREEN, "purple": PURPLE, "sky": SKY, "red": RED}
CLUSTERS = (
    BLUE,
    ORANGE,
    GREEN,
    PURPLE,
    SKY,
    "#d4c21c",
    "#a8407a",
    "#999933",
    "#7f6fd0",
    "#a0622d",
    "#44aa99",
    "#8d99a6",
)

# On a light page. The app's dark theme has its own colours under the same names.
PAPER = "#ffffff"
INK = "#1c2733"
MUTED = "#55616e"
FAINT = "#e1e6ec"
ERROR = "#b3261e"
GREYS = {"paper": PAPER, "ink": INK, "muted": MUTED, "faint": FAINT}

# Colour scales, each as evenly spaced stops from low to high.
DENSITY_SCALE = ("#f4f9f1", "#c5e8c8", "#7bccc4", "#3d9fcb")
VALUE_SCALE = ("#443983", "#31688e", "#35b779", "#e5c100")
DIFFERENCE_SCALE = ("#b35806", ORANGE, PAPER, SKY, BLUE)
