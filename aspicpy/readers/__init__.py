"""Control files, ASPIC files and tables, each read into one validated `Assessment`."""
