"""Residual tests, the retrospective, the hindcast, influence and the checklist."""
