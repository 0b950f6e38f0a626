"""Tests and scenarios that run unchanged in virtual time, through the rig, or against a running instance.

pytest imports this package at every start, in any project, so nothing heavy is imported here or in `plugin`.
"""
