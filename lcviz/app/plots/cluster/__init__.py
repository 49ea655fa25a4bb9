"""The pictures of the Cluster tab."""
