"""The verification report: a paper's claims with their verdicts and evidence."""
