"""Local searches, which serve every objective."""
