"""The form, the figures and the view of each kind of study."""
