"""The sparse estimator of Rathke and Schnörr."""
