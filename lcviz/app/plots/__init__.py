"""One module a picture: arrays in, figure out."""
