"""`assess --by`: each stock of a long table."""
