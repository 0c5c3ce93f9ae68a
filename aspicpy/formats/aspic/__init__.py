"""ASPIC's and ASPICP's input files, read and written."""
