"""The diagnostics of a posterior."""
