"""Compiling and its cache, threads, SIMD vectors, and points packed for them."""
