"""The dialogs that bring in data from other programs, and take fault trees out."""
