"""The constants of the sparse solver, and the presets that name sets of them."""

from dataclasses import dataclass, replace

# Nodes for 500 points, by dimension. The number of planes, which they must resolve, grows about as n^0.6.
_NODES = (0, 3000, 7000, 24_000, 40_000, 60_000, 100_000)
_MOST_NODES = 1_500_000
_MOST_POLISHED = 3000  # Beyond, a hull for each step would cost more than all the rest of the fit.


@dataclass(frozen=True)
class Settings:
    gamma: float = 1e-3  # γ, the smoothing of the maximum
    prune_threshold: float = 1e-3  # ϑ, in nodes
    grid_density: float = 1.0
    init: str = "best"  # or "kernel", or "smooth"
    mass_tolerance: float = 1e-3  # ε
    memory: int = 10  # Steps that L-BFGS remembers
    rounds: int = 3  # Of splitting
    patience: float = 1.0  # Scales the progress below which a descent has stalled
    polish_steps: int = 30
    as_published: bool = False  # Midpoint grid, plain L-BFGS, fresh lists for every step, and the paper's δ

    def suited_to(self, size: int, dimension: int) -> "Settings":
        """Higher dimensions have many more planes, each worth less, and a polish that makes up for stopping early."""
        if dimension <= 2 or self.as_published:
            return replace(self, polish_steps=0)
        steps = self.polish_steps if size <= _MOST_POLISHED else 0
        patience = self.patience * (0.2, 0.05, 0.02, 0.02)[dimension - 3] * (1 if steps or dimension == 3 else 2)
        rounds = max(self.rounds - (2 if steps and dimension > 3 else 1), min(self.rounds, 1))
        return replace(self, polish_steps=steps, patience=patience, rounds=rounds)

    def node_count(self, size: float, dimension: int) -> int:
        usual = min(_NODES[dimension] * (max(size, 100) / 500) ** 0.6, _MOST_NODES)
        return max(round(usual * self.grid_density), 32 * dimension)


DEFAULT = Settings()
PRESETS = {
    "quick": replace(DEFAULT, grid_density=0.4, rounds=1, patience=0.3, polish_steps=10),
    "default": DEFAULT,
    "precise": replace(DEFAULT, gamma=3e-4, grid_density=4.0, rounds=8, patience=4.0, polish_steps=150),
    "paper": replace(DEFAULT, memory=40, rounds=0, as_published=True),
}
