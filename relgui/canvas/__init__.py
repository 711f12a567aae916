"""The editors for block diagrams, networks and state diagrams."""
