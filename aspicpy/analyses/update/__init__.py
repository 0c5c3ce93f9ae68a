"""An estimate of biomass between assessments, by Walters' filter."""
