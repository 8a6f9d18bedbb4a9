"""The `ventanilla` command."""
