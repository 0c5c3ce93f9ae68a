"""What an ASPIC file asks for: a fit or a bootstrap, with the files that its verbosity names."""
