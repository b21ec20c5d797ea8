"""The characters, numbers and grammar of formulas, which every reader shares."""
