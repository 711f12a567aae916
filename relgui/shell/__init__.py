"""What surrounds the editor: actions, files, recovery, the start page and help."""
