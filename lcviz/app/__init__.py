"""The browser app. `docs/architecture.md` has its layout."""

from pathlib import Path

APP = Path(__file__).parent
BROWSER = APP / "browser"
