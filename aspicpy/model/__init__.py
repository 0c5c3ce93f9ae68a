"""What an assessment and its results are, as frozen dataclasses. Nothing here loads numba or scipy."""
