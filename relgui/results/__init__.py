"""The results area: live results of the current model, and a tab for each study."""
