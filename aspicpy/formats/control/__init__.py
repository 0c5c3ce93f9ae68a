"""The control file, which is also the form that every other input takes on its way in."""
