"""The scikit-learn estimators, and what is computed from them."""
