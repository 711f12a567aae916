"""The panels around the editor: outline, inspector, parameters, parts and problems."""
