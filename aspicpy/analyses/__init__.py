"""A folder for each analysis, with its computation, result, report, tables and figures.

A result names its folder in the class variable `analysis`. For the folder NAME, `report.NAME_output` makes its files
and `figures.NAME_figures` its figures.
"""
