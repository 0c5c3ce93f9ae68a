"""Figures. Each module offers `Plot`s, which are drawn only when they are saved."""
