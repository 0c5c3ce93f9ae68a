"""Fish stock assessment with surplus-production models."""
