"""What an input says, before any fit."""
