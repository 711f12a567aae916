"""RelGUI: system reliability from block diagrams, networks and state diagrams."""
