"""Trials and made-up data for the bundled plants and their methods."""
