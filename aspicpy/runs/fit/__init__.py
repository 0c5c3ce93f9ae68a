"""The classical fit and its bootstrap as a run: what is said, drawn, checked and projected of them."""
