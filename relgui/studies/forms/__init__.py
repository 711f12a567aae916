"""The forms in which studies are set up."""
