"""Global stability of the equilibria: proofs from `lyapunov`, and confirmed counterexamples."""
