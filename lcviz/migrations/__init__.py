"""All that knows an earlier format. Each module turns what an earlier release saved into the present form."""
