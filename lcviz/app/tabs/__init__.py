"""One folder a tab, with its settings, state, frames, view and scripts."""
