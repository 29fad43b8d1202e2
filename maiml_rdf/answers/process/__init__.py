"""A document's Petri nets and event logs in their own standards, PNML and XES."""
