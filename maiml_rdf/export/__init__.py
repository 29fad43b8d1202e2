"""Documents on their way out: MaiML regenerated from a lake, and PNML and XES."""
