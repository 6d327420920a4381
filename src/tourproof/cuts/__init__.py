"""Separates rounded capacity inequalities, for any relaxation that has flows between visits."""
