"""The immutable model, and the readers that produce it.

Each reader (`text`, `latex`, `mapping`, `function`, `sbml`) returns a `System`, with its formulas
in the shared `syntax`. `building` checks and completes it, and `Model` presents the result.
"""
