"""Small designs for tests."""

from aspicpy.formats.design.design_file import design_from_mapping

#: Fished down, rested and fished again, which gives a fit plenty of contrast.
STOCK = {"k": 1000, "msy": 100, "first_year": 1991, "f_fmsy": {1991: 0.2, 2002: 1.9, 2012: 0.3, 2020: 1.2}}


def design(*overrides, **keys):
    return design_from_mapping({"stock": STOCK, **keys}, overrides)
